import { uncapitalized } from '../java/first-letter.js';
import { annotationOf, type JavaMethod, type JavaSources, type JavaType, simpleName } from '../java/model.js';
import type { Report } from '../report.js';
import { type Config, splitList } from './config.js';
import type { Setup } from './setup.js';

const SETTINGS =
  `MapUnderscoreToCamelCase CacheEnabled LazyLoadingEnabled UseGeneratedKeys DefaultExecutorType DefaultFetchSize
  DefaultStatementTimeout AutoMappingBehavior AutoMappingUnknownColumnBehavior LocalCacheScope UseActualParamName
  ReturnInstanceForEmptyRow ShrinkWhitespacesInSql NullableOnForEach DefaultEnumTypeHandler DefaultScriptingLanguage
  ArgNameBasedConstructorAutoMapping SafeRowBoundsEnabled SafeResultHandlerEnabled ObjectWrapperFactory`.split(/\s+/);
const DB_CONFIG = 'IdType TablePrefix LogicDeleteField LogicDeleteValue LogicNotDeleteValue TableUnderline'.split(' ');
const CONFIGURES = /SqlSessionFactory|Configuration|GlobalConfig|DbConfig|MybatisPlusProperties|DatabaseIdProvider/;
const LIBRARY_PLUGIN =
  /\bnew\s+(?:[\w.]+\.)?(\w+InnerInterceptor|(?:Pagination|Page|OptimisticLocker|DataPermission|SqlExplain)Interceptor|(?:Tenant|BlockAttack)SqlParser|DynamicTableNameParser)\s*\(/g;

const ADDED_PLUGIN =
  /(?:\.addInnerInterceptor|\.setPlugins|[cC]onfiguration(?:\(\))?\.addInterceptor)\(\s*(?:new \w+\[\]\s*\{\s*)?new\s+(?:[\w.]+\.)?(\w+)\s*\(/g;

const withoutComments = (code: string): string =>
  code.replace(/"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|\/\/.*|\/\*[\s\S]*?\*\//g, (found) =>
    found.startsWith('/') ? ' ' : found,
  );

export function isPlugin(sources: JavaSources, type: JavaType): boolean {
  if (type.kind !== 'class' || type.modifiers.includes('abstract')) return false;
  const isOne = (name: string): boolean =>
    name === 'org.apache.ibatis.plugin.Interceptor' ||
    /InnerInterceptor$|^com\.(?:baomidou|github\.pagehelper)\..*Interceptor$/.test(name);
  return annotationOf(type, 'Intercepts') !== undefined || sources.ancestorsOf(type).some(({ ref }) => isOne(ref.name));
}

/** Reads the calls by which a method sets MyBatis up. Only arguments that are plain values are understood. */
class MethodReader {
  readonly #code: string;

  constructor(
    private readonly sources: JavaSources,
    private readonly type: JavaType,
    private readonly method: JavaMethod,
    private readonly config: Config,
  ) {
    this.#code = withoutComments(method.body?.text ?? '');
  }

  /** A literal, a constant, a field with `@Value`, an enum's constant or a class. */
  #valueOf(argument: string): string | undefined {
    const literal = /^"([^"\\]*)"$|^(true|false)$|^(-?\d+)L?$/.exec(argument);
    if (literal) return literal[1] ?? literal[2] ?? literal[3];
    if (argument.endsWith('.class')) return argument.slice(0, -'.class'.length);
    const [name = '', owner] = argument
      .replace(/^this\./, '')
      .split('.')
      .reverse();
    const holder = owner ? this.sources.types.find((each) => each.name === owner) : this.type;
    const field = holder?.fields.find((each) => each.name === name);
    if (!holder || !field)
      return owner && /^[A-Z_]+$/.test(name) ? name.replace(/^(?:TRUE|FALSE)$/, lowerAll) : undefined;
    const value = this.sources.constantOf(annotationOf(field, 'Value')?.values.value ?? field.initializer, holder);
    return value === undefined ? undefined : this.config.resolve(String(value));
  }

  /** The values of each call's arguments. */
  #calls(name: string): (string | undefined)[][] {
    const calls = this.#code.matchAll(new RegExp(`\\.${name}\\s*\\(((?:"[^"]*"|[^()"]|\\([^()]*\\))*)\\)`, 'g'));
    return [...calls].map(([, all = '']) =>
      (all.match(/(?:"[^"]*"|[^,"])+/g) ?? []).map((x) => this.#valueOf(x.trim())),
    );
  }

  #pairs(): Record<string, string> {
    const pairs = this.#calls('(?:setProperty|put)').filter((pair) => pair.length === 2 && !pair.includes(undefined));
    return Object.fromEntries(pairs);
  }

  readPlugins(setup: Setup): void {
    const { place } = this.method;
    const found = [...this.#code.matchAll(LIBRARY_PLUGIN), ...this.#code.matchAll(ADDED_PLUGIN)];
    for (const name of new Set(found.map(([, each = '']) => each))) {
      if (this.sources.types.some((each) => each.name === name)) continue;
      const options = {
        maxLimit: this.#calls('set(?:Max)?Limit')[0]?.[0],
        overflow: this.#calls('setOverflow')[0]?.[0],
      };
      const given = Object.entries(options).flatMap(([key, value]) => (value ? [[key, value]] : []));
      setup.plugins.push({ name, properties: { ...this.#pairs(), ...Object.fromEntries(given) }, place });
    }
    if (/\bPage(?:Helper|Method)\.(?:startPage|offsetPage)\b/.test(this.#code))
      setup.plugins.push({ name: 'PageHelper', properties: {}, place });
  }

  readSettings(setup: Setup, report: Report): void {
    const { place, returns, parameters } = this.method;
    const context = [returns.name, ...parameters.map(({ type }) => type.name), this.#code].join(' ');
    if (!CONFIGURES.test(context)) return;
    const isMybatis = /ibatis|mybatis|SqlSessionFactory|UnderscoreToCamelCase/i.test(context);
    const groups = [
      [isMybatis ? SETTINGS : [], setup.settings],
      [/DbConfig/.test(context) && !/StrategyConfig/.test(context) ? DB_CONFIG : [], setup.dbConfig],
    ] as const;
    for (const [names, target] of groups) {
      for (const name of names) {
        for (const [value] of this.#calls(`set${name}`)) {
          if (value !== undefined) target.set(uncapitalized(name), { key: uncapitalized(name), value, place });
          else
            report.add('todo', 'Configuration', place, `set${name} is given no plain value, and is not carried over.`);
        }
      }
    }
    const list = (name: string): string[] => this.#calls(name).flatMap(([value]) => splitList(value));
    setup.aliasPackages.push(...list('(?:setTypeAliasesPackage|registerAliases)'));
    setup.handlerPackages.push(...list('setTypeHandlersPackage'));
    if (this.#code.includes('setMapperLocations')) setup.mapperLocations.push(...list('getResources?'));
    for (const [, name = ''] of this.#code.matchAll(/setConfigLocation\([^;"]*"([^"]+\.xml)"/g))
      setup.configLocations.push({ name, place });
    for (const [alias, name] of this.#calls('registerAlias'))
      if (alias && name) setup.aliases.push({ alias, name, place });
    if (/\bVendorDatabaseIdProvider\b/.test(this.#code)) setup.databaseIds = this.#pairs();
    if (/setTypeHandlers\(|TypeHandlerRegistry/.test(this.#code)) {
      for (const [, name = ''] of this.#code.matchAll(/\b(\w+Handler)(?:\.class|(?:<[^()]*>)?\()/g)) {
        const type = this.sources.types.find((each) => each.name === name);
        if (type) setup.handlers.push({ name: type.qualifiedName, place });
      }
    }
  }
}

const lowerAll = (text: string): string => text.toLowerCase();

/** What the application sets up in Java. */
export function readJavaConfig(sources: JavaSources, config: Config, setup: Setup, report: Report): void {
  for (const type of sources.types) {
    const supertypes = [...type.interfaces, ...(type.superclass ? [type.superclass] : [])];
    setup.usesMybatisPlus ||=
      [...supertypes, ...type.annotations].some(({ name }) => name.startsWith('com.baomidou.mybatisplus')) ||
      annotationOf(type, 'TableName') !== undefined;
    if (supertypes.length > 0 && isPlugin(sources, type))
      setup.plugins.push({ name: type.qualifiedName, properties: {}, place: type.place });
    if (supertypes.some(({ name }) => simpleName(name) === 'DatabaseIdProvider'))
      report.add('todo', 'Configuration', type.place, `${type.name} is not carried over. Give open() a databaseId.`);
    for (const method of type.methods) {
      if (!/Interceptor|Plugins|Parser|Page(?:Helper|Method)|\.set[A-Z]|\.register/.test(method.body?.text ?? ''))
        continue;
      const reader = new MethodReader(sources, type, method, config);
      reader.readPlugins(setup);
      reader.readSettings(setup, report);
    }
  }
}
