import {
  Configuration,
  type ResultMapDefinition,
  type SelectKeyDefinition,
  type StatementKind,
  type StatementOptions,
  TybatisError,
} from '@tybatis/core';
import { parseScript } from '@tybatis/xml';
import type { Conversion } from '../conversion.js';
import type { JavaType, TypeRef } from '../java/model.js';
import { AnnotatedResults, type Reference, typeNameOf } from './annotated-results.js';
import { type AnnotationValues, Unusable } from './annotation-values.js';
import { Code } from './code.js';
import type { Method } from './mapper-methods.js';

export interface AnnotatedStatement extends StatementOptions {
  readonly kind: StatementKind;
  readonly sql: string;
}

/** What a method's annotations define. */
export interface AnnotatedSql {
  /** One for each databaseId. */
  readonly statements: readonly AnnotatedStatement[];
  readonly selectKeys: readonly SelectKeyDefinition[];
  readonly results: { readonly id: string | undefined } | undefined;
  readonly references: readonly Reference[];
}

const VERBS = ['Select', 'Insert', 'Update', 'Delete'];

const sqlOf = (values: AnnotationValues, key: string): string => values.texts(key).join(' ').trim();

function optionsOf(options: AnnotationValues | undefined): StatementOptions {
  const flushCache = options?.choice('flushCache') ?? 'DEFAULT';
  return {
    useCache: options?.flag('useCache'),
    flushCache: flushCache === 'DEFAULT' ? undefined : flushCache === 'TRUE',
    statementType: options?.choice('statementType') as StatementOptions['statementType'],
    fetchSize: options?.count('fetchSize') || undefined,
    timeout: options?.count('timeout') || undefined,
    useGeneratedKeys: options?.flag('useGeneratedKeys'),
    keyProperty: options?.text('keyProperty'),
    keyColumn: options?.text('keyColumn'),
    resultSets: options?.text('resultSets'),
  };
}

function selectKeyOf(conversion: Conversion, key: AnnotationValues): SelectKeyDefinition {
  return {
    sql: sqlOf(key, 'statement'),
    keyProperty: key.text('keyProperty'),
    keyColumn: key.text('keyColumn'),
    order: key.flag('before') ? 'BEFORE' : 'AFTER',
    resultType: typeNameOf(conversion, key.types('resultType')[0]),
    statementType: key.choice('statementType') as StatementOptions['statementType'],
    databaseId: key.text('databaseId'),
  };
}

const HANDLER = { toDatabase: String, fromDatabase: String };

/** Has the handlers and classes written that the SQL names, and gives what stands for them until then. */
function aliasesOf(conversion: Conversion, { place }: Method, sql: string): Record<string, object> {
  const aliases: Record<string, object> = {};
  for (const [, name = ''] of sql.matchAll(/,\s*typeHandler\s*=\s*([\w$.]+)/g)) {
    if (name.startsWith('org.apache.ibatis.')) continue;
    if (!name.includes('.') && !conversion.sources.types.some((type) => type.name === name)) continue;
    conversion.handlerNames.push({ name, place });
    aliases[name] = HANDLER;
  }
  for (const [, javaType, owner] of sql.matchAll(/,\s*javaType\s*=\s*([\w$.]+)|@([\w$.]+)@/g)) {
    const type = conversion.sources.find(javaType ?? owner ?? '');
    if (!type || type.kind === 'interface') continue;
    conversion.need(type);
    aliases[type.binaryName] = class {};
  }
  return aliases;
}

/** Has core link it alone, less what only the whole application can resolve, so that a fault is met now. */
function check(conversion: Conversion, method: Method, { statements, selectKeys, results }: AnnotatedSql): void {
  const typeAliases = aliasesOf(conversion, method, [...statements, ...selectKeys].map(({ sql }) => sql).join(' '));
  const alone = (key: string, value: unknown): unknown =>
    value instanceof Code || key === 'databaseId' || key === 'select' || key === 'fetchType' ? undefined : value;
  const mappings = (results as ResultMapDefinition | undefined)?.mappings ?? [];
  const flat = mappings.filter(({ select, resultMap }) => !select && !resultMap);
  // A faulty branch of a script fails only the calls that reach it.
  function warn(_fields: unknown, message: string): void {
    const cause = message.replace(/ \(in [^()]*\)$/, '');
    conversion.report.add('fault', 'Mapper methods', method.place, `${method.owner.name}.${method.name}: ${cause}`);
  }
  try {
    for (const statement of statements) {
      for (const keys of selectKeys.length > 0 ? selectKeys.map((key) => [key]) : [[]]) {
        const mapper = {
          namespace: method.owner.name,
          statements: [{ ...statement, id: method.name, resultMap: undefined, selectKeys: keys }],
          resultMaps: [{ id: 'results', mappings: flat }],
        };
        new Configuration({
          parseScript,
          typeAliases,
          logger: { warn },
          mappers: [JSON.parse(JSON.stringify(mapper, alone))],
        }).getMappers();
      }
    }
  } catch (error) {
    if (!(error instanceof TybatisError)) throw error;
    throw new Unusable(method.place, `its annotations do not load. ${error.message.split('\n')[0]}`);
  }
}

/** Undefined for a method that has no SQL in annotations. `item` is the type of one result. */
export function annotatedSqlOf(
  conversion: Conversion,
  mapper: JavaType,
  method: Method,
  item: TypeRef | undefined,
): AnnotatedSql | undefined {
  const reader = new AnnotatedResults(conversion, mapper, method);
  const [provider] = VERBS.flatMap((verb) => reader.all(`${verb}Provider`));
  if (provider) throw new Unusable(provider.place, `its SQL is written by a @${provider.name}, which is Java.`, 'todo');
  const given = VERBS.flatMap((verb) => reader.all(verb));
  if (given.length === 0) return undefined;
  const [lang] = reader.all('Lang');
  if (lang && !lang.types('value').some(({ name }) => /\b(Mybatis)?(XML|Raw)LanguageDriver$/.test(name)))
    throw new Unusable(lang.place, 'its SQL is read by a @Lang driver, which is Java.', 'todo');

  const idOf = (values: AnnotationValues): string | undefined => values.text('databaseId');
  if (new Set(given.map(idOf)).size < given.length)
    throw new Unusable(method.place, 'it has several statements for one databaseId.');
  const isSelect = given.some(({ name }) => name === 'Select');
  const mapIds = isSelect ? reader.all('ResultMap').flatMap((each) => each.texts('value').join().split(',')) : [];
  const resultMap = mapIds.map((id) => reader.refer('result map', id.trim())).join() || undefined;
  const results = isSelect && !resultMap ? reader.read() : undefined;
  const declared = reader.all('ResultType')[0]?.types('value')[0];
  const isVoid = method.returns.name === 'void';
  const resultType = isSelect && !resultMap ? typeNameOf(conversion, isVoid ? (declared ?? item) : item) : undefined;

  const options = reader.all('Options');
  const statements = [...new Set([...given, ...options].map(idOf))].flatMap((databaseId) => {
    const pick = (all: AnnotationValues[]) =>
      all.find((each) => idOf(each) === databaseId) ?? all.find((each) => !idOf(each));
    const statement = pick(given);
    if (!statement) return [];
    const sql = sqlOf(statement, 'value');
    if (sql === '') throw new Unusable(statement.place, `its @${statement.name} has no SQL.`);
    const kind = statement.name.toLowerCase() as StatementKind;
    const affectData = statement.flag('affectData');
    return { kind, sql, databaseId, resultType, resultMap, affectData, ...optionsOf(pick(options)) };
  });
  const takesKeys = statements.every(({ kind }) => kind === 'insert' || kind === 'update');
  const selectKeys = takesKeys ? reader.all('SelectKey').map((key) => selectKeyOf(conversion, key)) : [];
  const annotated = { statements, selectKeys, results, references: reader.references };
  check(conversion, method, annotated);
  for (const [splice] of statements.flatMap(({ sql }) => [...sql.matchAll(/\$\{[^{}]*\}/g)])) {
    if (/\.(customSqlSegment|sqlSegment|sqlSelect|sqlSet)\s*\}$/.test(splice)) continue;
    const message = `${splice} takes a number, a name or a sort list. Any other text needs raw().`;
    conversion.report.add('note', 'Spliced text', method.place, message);
  }
  return annotated;
}
