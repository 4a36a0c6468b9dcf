import type { Conversion } from '../conversion.js';
import { simpleName } from '../java/model.js';
import type { TsModule } from '../output/ts-module.js';
import { objectOf } from '../output/typescript-text.js';
import type { PluginEntry } from './setup.js';

export interface Plugins {
  /** The code that makes each of ours. */
  readonly made: string[];
  /** The warning for each that is not carried over, by its simple name. */
  readonly missing: Map<string, string>;
  /** The names of the tenant interceptors, which the option `tenant` replaces. */
  readonly tenants: string[];
}

const TOPIC = 'Plugins';
/** Topics are sorted, and this one must come first. */
const GUARD_TOPIC = 'Access to rows is NOT restricted as it is in Java';
const PAGING = /^(?:Pagination(?:Inner)?Interceptor|PageInterceptor|PageHelper)$/;
const GUARDING = /tenant|permission|dataperm|scope|filter|auth/i;

function pagination({ output, report }: Conversion, module: TsModule, entries: readonly PluginEntry[]): string {
  const { maxLimit = '', reasonable }: Record<string, string | undefined> = Object.assign(
    {},
    ...entries.toReversed().map(({ properties }) => properties),
  );
  const seen = new Set<string>();
  for (const { name, properties, place } of entries) {
    for (const key of ['overflow', 'supportMethodsArguments', 'offsetAsPageNum', 'pageSizeZero'])
      if (properties[key] === 'true')
        report.add('todo', TOPIC, place, `${simpleName(name)}'s ${key} is not carried over.`);
    const isHelper = !name.includes('Pagination');
    if (seen.has(String(isHelper))) continue;
    seen.add(String(isHelper));
    const advice = isHelper ? ' There is no startPage: page a statement with selectPage or RowBounds.' : '';
    report.add('note', TOPIC, place, `${simpleName(name)} became PaginationInterceptor.${advice}`);
  }
  const options = {
    maxSize: /^[1-9]\d*$/.test(maxLimit) ? maxLimit : undefined,
    clamp: reasonable === 'true' ? 'true' : undefined,
  };
  const type = module.value(output.tybatis('plugin-pagination', 'PaginationInterceptor'));
  return `new ${type}(${objectOf(options).replace('{}', '')})`;
}

/** Puts each of the application's plugins onto one of ours, or into the report. */
export function convertPlugins(conversion: Conversion, module: TsModule, entries: readonly PluginEntry[]): Plugins {
  const { sources, output, report } = conversion;
  const plugins: Plugins = { made: [], missing: new Map(), tenants: [] };
  const paging = entries.filter(({ name }) => !sources.find(name) && PAGING.test(simpleName(name)));
  if (paging.length > 0) plugins.made.push(pagination(conversion, module, paging));
  for (const entry of entries.filter((each) => !paging.includes(each))) {
    const own = sources.find(entry.name);
    const { place } = own ?? entry;
    const name = simpleName(entry.name);
    const lineage = [name, ...(own ? sources.ancestorsOf(own).map(({ ref }) => simpleName(ref.name)) : [])].join(' ');
    if (
      !own &&
      name === 'MybatisPlusInterceptor' &&
      Object.keys(entry.properties).every((key) => key === 'interceptors')
    )
      continue;
    if (!own && name.startsWith('OptimisticLocker')) {
      report.add('note', TOPIC, place, `${name} is not needed: a @Version column is always checked.`);
    } else if (!own && name.startsWith('BlockAttack')) {
      const code = `new ${module.value(output.tybatis('plugin-sql-rewrite', 'WriteGuardInterceptor'))}()`;
      if (!plugins.made.includes(code)) plugins.made.push(code);
      report.add('note', TOPIC, place, `${name} became WriteGuardInterceptor, which also refuses TRUNCATE.`);
    } else {
      const isTenant = /tenant/i.test(lineage);
      const isGuard = GUARDING.test(lineage);
      const effect = isTenant
        ? "reach every tenant's rows"
        : isGuard
          ? 'reach rows that it would hide'
          : 'run without it';
      const advice = isTenant
        ? 'Give open() the option tenant, and make calls inside withTenant.'
        : `Give open() its port in plugins, and name it in handledPlugins.`;
      const message = `The plugin ${name} is not carried over, so statements ${effect}. ${advice}`;
      plugins.missing.set(name, report.add('todo', isGuard ? GUARD_TOPIC : TOPIC, place, message));
      if (isTenant && !plugins.tenants.includes(name)) plugins.tenants.push(name);
    }
  }
  return plugins;
}
