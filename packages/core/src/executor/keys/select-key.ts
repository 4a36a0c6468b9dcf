import { ResultMappingError } from '../../errors/usage-errors.js';
import { inStatement, type KeyRule, type MappedStatement } from '../../model/mapped-statement.js';
import { isScalar, NamedParameters } from '../../model/parameter.js';
import { ParameterSnapshot, writeToParameter } from '../../model/parameter-snapshot.js';
import type { Awaitable } from '../../support/awaitable.js';
import { promised } from '../../support/awaitable.js';
import { accessTo, pathSegments } from '../../support/property-path.js';
import type { TypeRegistry } from '../../types/type-registry.js';
import type { Call } from '../call.js';
import type { Step } from '../steps.js';
import { looseName } from './generated-keys.js';
import { noPlaceForKey, unwritable } from './key-targets.js';

/** The object that a `<selectKey>` writes to. A bare list gets a wrapper, as in MyBatis, so that `#{key}` can read it. */
function keyHolder(parameter: unknown, statement: MappedStatement): object {
  if (Array.isArray(parameter) || parameter instanceof Set) {
    return Object.assign(new NamedParameters(), { list: parameter, collection: parameter, array: parameter });
  }
  if (parameter === null || parameter === undefined) return {};
  const [property] = statement.keys?.properties ?? [];
  if (isScalar(parameter) && property) throw inStatement(noPlaceForKey(parameter, property), statement);
  return parameter;
}

/** Copies what a `<selectKey>` selected to its keyProperties. */
function assignSelectedKey(
  results: readonly unknown[],
  holder: object,
  rule: KeyRule,
  select: MappedStatement,
  types: TypeRegistry,
): void {
  const fail = (reason: string): never => {
    throw inStatement(new ResultMappingError(reason), select);
  };
  if (results.length !== 1) fail(`A <selectKey> must give one row, and this gave ${results.length}.`);
  const [result] = results;
  const type = select.resultMaps[0]?.type;
  const isValue = type?.kind === 'value' || result === null;
  // What a class or a user's handler has made is not converted again.
  const isPlain = type?.kind === 'value' ? types.isBuiltIn(type.handler) : type?.kind !== 'class';
  if (isValue && result !== null && rule.properties.length > 1)
    fail('Several keyProperties need a resultType that is an object.');

  const fields = isValue
    ? []
    : result instanceof Map
      ? [...(result as Map<string, unknown>)]
      : Object.entries(result as object);
  for (const [i, property] of rule.properties.entries()) {
    const path = pathSegments(property);
    const name = rule.columns[i] ?? (path.at(-1) as string);
    const isOnly = fields.length === 1 && rule.properties.length === 1;
    const field = fields.find(([key]) => isOnly || looseName(key) === looseName(name));
    // As in MyBatis, one property that no column is named for takes the whole row.
    if (!isValue && !field && (rule.properties.length > 1 || rule.columns.length > 0))
      fail(`The <selectKey> has no column '${name}'. It has: ${fields.map(([key]) => key).join(', ')}.`);
    const key = field ? field[1] : result;
    const { field: target, makers } = types.fields.at(holder, path);
    if (key === null && target?.isPrimitive) continue;
    const handler = isPlain && key !== null && isScalar(key) ? target?.handler() : undefined;
    writeToParameter(holder, path, handler ? handler.fromDatabase(key, { name, type: 'unknown' }) : key, makers);
  }
}

/** `select` as it runs for the write `origin`. */
export function asSelectKey(select: MappedStatement, origin: MappedStatement): MappedStatement {
  return select.derive({ origin, originId: origin.originId ?? origin.id, purpose: 'selectKey' });
}

/** Puts a `<selectKey>` before or after a write. The two stand or fall together. */
export function withSelectKey(
  write: Step<unknown, number>,
  origin: MappedStatement,
  types: TypeRegistry,
): Step<unknown, number> {
  const rule = origin.keys as KeyRule;
  const { statement: own, order } = rule.selectKey as NonNullable<KeyRule['selectKey']>;
  const statement = asSelectKey(own, origin);

  async function selectKey({ executor, options }: Call, holder: object): Promise<void> {
    const select = (): Awaitable<unknown[]> => executor.query(statement, holder, { signal: options.signal });
    assignSelectedKey(
      await (executor.batch ? executor.batch.keepingResults(select) : select()),
      holder,
      rule,
      statement,
      types,
    );
  }

  async function both(call: Call, holder: object): Promise<number> {
    const [first, second] = order === 'BEFORE' ? [selectKey, write] : [write, selectKey];
    const firstDone = promised<unknown>(() => first(call, holder));
    const snapshot = new ParameterSnapshot(holder, call.mappedStatement);
    try {
      const outcome = await firstDone;
      const last = await snapshot.use((asItWas) => second(call, asItWas as object));
      return (order === 'BEFORE' ? last : outcome) as number;
    } finally {
      snapshot.discard();
    }
  }

  return (call, parameter) => {
    const holder = keyHolder(parameter, call.mappedStatement);
    const refused = rule.properties.find((property) => accessTo(holder, pathSegments(property)) === 'refused');
    if (refused !== undefined) throw inStatement(unwritable(refused), call.mappedStatement);
    return call.executor.transaction.atomically(() => both(call, holder));
  };
}
