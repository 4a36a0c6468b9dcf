import type { Conversion } from '../conversion.js';
import { isTypeHandler } from '../handlers/handlers.js';
import type { JavaType } from '../java/model.js';
import type { PackageName } from '../output/output.js';
import { TsModule } from '../output/ts-module.js';
import { indent, listOf, objectOf, quote } from '../output/typescript-text.js';
import { checkXml } from './check-xml.js';
import type { Database, DataSourceFacts } from './data-source.js';
import { convertPlugins, type Plugins } from './plugins.js';
import { writeMapperList, writeProjectFiles } from './project-files.js';
import type { ReadApp } from './read-app.js';
import { propertiesOf, settingsOf } from './settings.js';
import { resolveXmlNames, writeTypeNames } from './type-names.js';
import { writeFills } from './write-fills.js';

/** Each database's name in JDBC, by which a `databaseIdProvider` goes. */
const VENDORS: Readonly<Record<Database, string>> = { mysql: 'MySQL', pg: 'PostgreSQL', sqlite: 'SQLite' };
const DECLARED =
  'open OpenOptions options address missingPlugins configuration dataSource database warn handled name message';

/** Has the classes written that the XML names. */
export function needTypesOfXml(conversion: Conversion, app: ReadApp): void {
  for (const type of resolveXmlNames(conversion, app).types.values())
    if (type.kind !== 'interface' && type.kind !== 'annotation' && !isTypeHandler(conversion, type))
      conversion.need(type);
}

function addressCode({ output }: Conversion, module: TsModule, facts: DataSourceFacts | undefined): string {
  const variables = (['url', 'username', 'password'] as const).map((part) => {
    const names = new Set([facts?.variables[part] ?? [], `DB_${part.toUpperCase()}`].flat());
    return [part, listOf('[', [...names].map(quote), ']')];
  });
  const drivers = Object.keys(VENDORS).map((database) => {
    const name = `driver-${database}` as PackageName;
    const driver = output.tybatis(name, 'default');
    if (database === facts?.database) return [database, module.value(driver, database)];
    // It is imported only for a URL that needs it, so it is a dependency only where none is known to be the one.
    if (facts?.database) output.packages.delete(name);
    return [database, quote(driver.from)];
  });
  return objectOf(
    {
      url: facts?.url && quote(facts.url),
      username: facts?.url && facts.username && quote(facts.username),
      needsPassword: facts?.hasPassword ? 'true' : undefined,
      dateClass:
        facts?.database === 'sqlite' && !/date_class=text/i.test(facts.url ?? '') ? quote('INTEGER') : undefined,
      ignoreSpace: facts?.vendor === 'mysql' ? 'false' : undefined,
      variables: objectOf(Object.fromEntries(variables), 16),
      drivers: objectOf(Object.fromEntries(drivers), 16),
    },
    30,
  );
}

function databaseIdCode({ setup }: ReadApp): string {
  if (!setup.databaseIds) return 'options.databaseId';
  const given = Object.entries(setup.databaseIds);
  const idOf = (vendor: string) => (given.length === 0 ? vendor : given.find(([name]) => vendor.includes(name))?.[1]);
  const ids = Object.entries(VENDORS).map(([database, vendor]) => {
    const id = idOf(vendor) ?? (database === 'mysql' ? idOf('MariaDB') : undefined);
    return [database, id === undefined ? 'undefined' : quote(id)];
  });
  return `options.databaseId ?? ${objectOf(Object.fromEntries(ids), 50)}[database]`;
}

function optionsCode({ output }: Conversion, module: TsModule, { missing, tenants }: Plugins): string[] {
  const core = (name: string): string => module.type(output.tybatis('core', name));
  const members = [
    '/** For `${name}` in mappers, and the `crud.*` defaults. */',
    'readonly properties?: Readonly<Record<string, string>>;',
    `readonly settings?: Partial<${core('Settings')}>;`,
    'readonly databaseId?: string;',
    `readonly logger?: ${core('Logger')};`,
    `readonly plugins?: readonly ${core('Interceptor')}[];`,
  ];
  if (missing.size > 0) {
    members.push('/** Java plugins that you have ported or do without. They are no longer warned of. */');
    members.push('readonly handledPlugins?: readonly (keyof typeof missingPlugins)[];');
  }
  if (tenants.length > 0) {
    members.push('/** Filters every statement by the tenant that `withTenant` gives. */');
    members.push(`readonly tenant?: ${module.type(output.tybatis('plugin-sql-rewrite', 'TenantOptions'))};`);
  }
  if (output.packages.has('crud')) {
    members.push('/** Gives the values of filled columns. Where it gives undefined, those of fills.ts count. */');
    members.push(`readonly fill?: ${module.type(output.tybatis('crud', 'Fill'))};`);
  }
  members.push('/** Is called before the mappers are added. */');
  members.push(`readonly configure?: (configuration: ${core('Configuration')}) => unknown;`);
  const base = module.type(output.support('connect', 'ConnectOptions'));
  return [`export interface OpenOptions extends ${base} {`, indent(members), '}'];
}

function warningsCode({ missing, tenants }: Plugins): string[] {
  if (missing.size === 0) return [];
  const byTenant = tenants.length > 0 ? [`...(options.tenant ? [${tenants.map(quote).join(', ')}] : [])`] : [];
  return [
    listOf('const handled: string[] = [', ['...(options.handledPlugins ?? [])', ...byTenant], '];'),
    'for (const [name, message] of Object.entries(missingPlugins)) if (!handled.includes(name)) warn(message);',
  ];
}

/** An object literal whose last entries are the caller's. */
const overridable = (entries: Record<string, string>, option: string): string =>
  listOf(
    '{',
    [
      ...Object.entries(entries).map((each) => objectOf(Object.fromEntries([each]), -1000).slice(2, -2)),
      `...options.${option}`,
    ],
    '}',
    20,
  );

/** Writes `open.ts`, the files that it imports, the copies of the XML, `tsconfig.json` and `package.json`. */
export async function writeOpen(
  conversion: Conversion,
  app: ReadApp,
  mappers: readonly JavaType[],
  classes: readonly JavaType[],
): Promise<void> {
  const { output } = conversion;
  const module = new TsModule('open.ts', DECLARED.split(' '));
  const use = (packageName: PackageName, name: string): string => module.value(output.tybatis(packageName, name));
  const support = (file: string, name: string): string => module.value(output.support(file, name));
  const names = writeTypeNames(conversion, app, classes);
  const lists = writeMapperList(conversion, app, mappers);
  const settings = settingsOf(conversion, app);
  await checkXml(conversion, app, { names, mappers, settings });

  const plugins = convertPlugins(conversion, module, app.setup.plugins);
  const made = [...plugins.made, '...(options.plugins ?? [])'];
  if (plugins.tenants.length > 0)
    made.splice(
      -1,
      0,
      `...(options.tenant ? [new ${use('plugin-sql-rewrite', 'TenantInterceptor')}(options.tenant)] : [])`,
    );
  const properties = propertiesOf(conversion, app, module);
  const steps = warningsCode(plugins);
  if (output.packages.has('crud')) {
    properties['crud.fill'] = quote('crud.fill');
    const rules = module.value(writeFills(conversion, app.module));
    steps.push(`configuration.addTypeAlias('crud.fill', ${support('fill', 'fillBy')}(${rules}, options.fill, warn));`);
  }
  if (steps.length > 0)
    steps.unshift('const warn = (message: string): void => configuration.logger.warn({}, message);');
  const settingsCode = Object.entries(settings).map(([name, value]) => [
    name,
    typeof value === 'string' ? quote(value) : String(value),
  ]);
  const configuration = [
    'environment: { dataSource }',
    `databaseId: ${databaseIdCode(app)}`,
    `settings: ${overridable(Object.fromEntries(settingsCode), 'settings')}`,
    `properties: ${overridable(properties, 'properties')}`,
    module.value(names.aliases),
    module.value(names.handlers),
    `plugins: ${listOf('[', made, ']', 16)}`,
    'logger: options.logger',
    use('xml', 'parseScript'),
  ];
  const factory = use('core', 'SqlSessionFactory');
  const files = `${support('connect', 'findResources')}(import.meta.url, ${module.value(lists.files)}, database)`;
  const body = [
    `const { dataSource, database } = await ${support('connect', 'connect')}(address, options);`,
    listOf(`const configuration = new ${use('core', 'Configuration')}({`, configuration, '});'),
    ...steps,
    'await options.configure?.(configuration);',
    `await ${use('xml', 'salvageMappers')}(configuration, ${files}, ${module.value(lists.classes)});`,
    `return new ${factory}(configuration);`,
  ];

  const address = addressCode(conversion, module, app.setup.dataSource);
  module.add(`const address: ${module.type(output.support('connect', 'Address'))} = ${address};`);
  if (plugins.missing.size > 0) {
    const messages = Object.fromEntries([...plugins.missing].map(([name, message]) => [name, quote(message)]));
    module.add(`const missingPlugins = ${objectOf(messages)};`);
  }
  module.add(optionsCode(conversion, module, plugins));
  module.add([
    "/** With no `url`, it reads the environment variables above, and then the application's URL. */",
    `export async function open(options: OpenOptions = {}): Promise<${factory}> {`,
    indent(body),
    '}',
  ]);
  output.add(module.path, module);
  writeProjectFiles(conversion);
}
