import { ConfigurationError } from '../errors/usage-errors.js';
import { didYouMean } from '../support/did-you-mean.js';
import type { TypeHandlerSpec, TypeSpec } from './type-handler.js';
import { JDBC_TYPES } from './type-names.js';

export type ExecutorType = 'SIMPLE' | 'REUSE' | 'BATCH';

/** The settings that have a meaning here. docs/settings.md describes each. */
export interface Settings {
  argNameBasedConstructorAutoMapping: boolean;
  autoMappingBehavior: 'NONE' | 'PARTIAL' | 'FULL';
  autoMappingUnknownColumnBehavior: 'NONE' | 'WARNING' | 'FAILING';
  bigIntegers: 'AUTO' | 'BIGINT' | 'STRING';
  cacheEnabled: boolean;
  defaultEnumTypeHandler: TypeHandlerSpec;
  defaultExecutorType: ExecutorType;
  defaultFetchSize: number | undefined;
  defaultScriptingLanguage: TypeSpec;
  defaultSqlProviderType: TypeSpec | undefined;
  defaultStatementTimeout: number | undefined;
  expressionEquality: 'OGNL' | 'STRICT';
  lazyLoadingEnabled: boolean;
  localCacheScope: 'SESSION' | 'STATEMENT';
  logImpl: string | undefined;
  logParameters: boolean;
  logPrefix: string;
  mapUnderscoreToCamelCase: boolean;
  nullableOnForEach: boolean;
  pipelining: boolean;
  pureFunctions: string | readonly string[];
  returnInstanceForEmptyRow: boolean;
  safeResultHandlerEnabled: boolean;
  safeRowBoundsEnabled: boolean;
  shrinkWhitespacesInSql: boolean;
  textSubstitution: 'GUARDED' | 'RAW';
  useActualParamName?: boolean;
  useGeneratedKeys: boolean;
}

/** What a setting takes: any name or object, a boolean, a count, or one of some words. */
type Form = 'name' | 'boolean' | 'count' | readonly string[];

const SETTINGS: { readonly [Name in keyof Settings]-?: readonly [Form, Settings[Name]] } = {
  argNameBasedConstructorAutoMapping: ['boolean', false],
  autoMappingBehavior: [['NONE', 'PARTIAL', 'FULL'], 'PARTIAL'],
  autoMappingUnknownColumnBehavior: [['NONE', 'WARNING', 'FAILING'], 'NONE'],
  bigIntegers: [['AUTO', 'BIGINT', 'STRING'], 'AUTO'],
  cacheEnabled: ['boolean', true],
  defaultEnumTypeHandler: ['name', 'EnumTypeHandler'],
  defaultExecutorType: [['SIMPLE', 'REUSE', 'BATCH'], 'SIMPLE'],
  defaultFetchSize: ['count', undefined],
  defaultScriptingLanguage: ['name', 'XML'],
  defaultSqlProviderType: ['name', undefined],
  defaultStatementTimeout: ['count', undefined],
  expressionEquality: [['OGNL', 'STRICT'], 'OGNL'],
  lazyLoadingEnabled: ['boolean', false],
  localCacheScope: [['SESSION', 'STATEMENT'], 'SESSION'],
  logImpl: ['name', undefined],
  logParameters: ['boolean', false],
  logPrefix: ['name', ''],
  mapUnderscoreToCamelCase: ['boolean', false],
  nullableOnForEach: ['boolean', false],
  pipelining: ['boolean', true],
  pureFunctions: ['name', ''],
  returnInstanceForEmptyRow: ['boolean', false],
  safeResultHandlerEnabled: ['boolean', true],
  safeRowBoundsEnabled: ['boolean', false],
  shrinkWhitespacesInSql: ['boolean', false],
  textSubstitution: [['GUARDED', 'RAW'], 'GUARDED'],
  useActualParamName: ['boolean', true],
  useGeneratedKeys: ['boolean', false],
};

/** MyBatis's settings that are about Java. Their values are checked, and change nothing. */
const WITHOUT_MEANING: Readonly<Record<string, Form>> = {
  aggressiveLazyLoading: 'boolean',
  callSettersOnNulls: 'boolean',
  configurationFactory: 'name',
  defaultResultSetType: ['DEFAULT', 'FORWARD_ONLY', 'SCROLL_INSENSITIVE', 'SCROLL_SENSITIVE'],
  jdbcTypeForNull: [...JDBC_TYPES],
  lazyLoadTriggerMethods: 'name',
  multipleResultSetsEnabled: 'boolean',
  proxyFactory: 'name',
  useColumnLabel: 'boolean',
  vfsImpl: 'name',
};

const FORMS = new Map<string, Form>([
  ...Object.entries(SETTINGS).map(([name, [form]]) => [name, form] as const),
  ...Object.entries(WITHOUT_MEANING),
]);

export function defaultSettings(): Settings {
  return Object.fromEntries(Object.entries(SETTINGS).map(([name, [, value]]) => [name, value])) as unknown as Settings;
}

function parse(name: string, form: Form, value: unknown): unknown {
  if (form === 'name') return value;
  const text = String(value).trim().toUpperCase();
  if (form === 'boolean' && (text === 'TRUE' || text === 'FALSE')) return text === 'TRUE';
  if (form === 'count' && /^-?\d+(\.\d+)?$/.test(text)) return Number(text);
  if (typeof form !== 'string' && form.includes(text)) return text;
  const expected = form === 'boolean' ? 'true or false' : form === 'count' ? 'a number' : `one of ${form.join(', ')}`;
  throw new ConfigurationError(`The setting ${name} takes ${expected}, not '${String(value)}'.`);
}

/** Sets one setting from its text or its value. */
export function applySetting(settings: Settings, name: string, value: unknown): void {
  const form = FORMS.get(name);
  if (!form) throw new ConfigurationError(`There is no setting '${name}'.${didYouMean(name, FORMS.keys())}`);
  if (value === undefined) return;
  const parsed = parse(name, form, value);
  if (Object.hasOwn(SETTINGS, name)) Object.assign(settings, { [name]: parsed });
}
