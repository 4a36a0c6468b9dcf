import type { SourceLocation } from '../errors/tybatis-error.js';
import { ConfigurationError } from '../errors/usage-errors.js';
import type { ParameterMapping } from '../model/bound-sql.js';
import type { Configuration } from '../model/configuration.js';
import type { MapperClass, MapperDefinition, ParameterDefinition } from '../model/definitions.js';
import type { SqlRunner } from '../model/sql-runner.js';
import { splitList } from '../support/split-list.js';

export interface DefineContext {
  readonly configuration: Configuration;
  readonly namespace: string;
  readonly location: SourceLocation | undefined;
  /** What a `#{}` with these options would say about its value. */
  mappingOf(definition: ParameterDefinition): ParameterMapping;
}

export interface BindContext {
  readonly runner: SqlRunner;
  readonly namespace: string;
  /** The full id of the statement that serves this name: the mapper's own, an ancestor's, or the extension's. */
  statementId(name: string): string;
  /**
   * Runs `work` in one turn of the runner, as one unit: a transaction where calls commit by themselves, else a savepoint.
   * The runner that it gets holds writes in a fresh batch, until it reads, flushes or ends. `work` must use no other.
   */
  inBatch<T>(work: (runner: SqlRunner) => Promise<T>, signal?: AbortSignal): Promise<T>;
}

export interface MapperExtension {
  /** Called whenever a mapper class is linked. What the mapper's XML or decorators define under the same id wins. */
  define(context: DefineContext): Pick<MapperDefinition, 'statements' | 'resultMaps'>;
  /** Called for each instance that `getMapper` makes. */
  bind(mapper: object, context: BindContext): void;
}

const extensions = new WeakMap<object, MapperExtension>();

/** Gives every mapper class that extends `base` statements that code writes, and a runner for its ordinary methods. */
export function extendMappers(base: MapperClass, extension: MapperExtension): void {
  if (typeof base !== 'function' || typeof extension?.define !== 'function' || typeof extension.bind !== 'function')
    throw new ConfigurationError('extendMappers needs a class, and an object with define and bind.');
  if (extensions.has(base)) throw new ConfigurationError(`The class ${base.name} already has an extension.`);
  extensions.set(base, extension);
}

/** Those of the class and its ancestors, nearest first. */
export function extensionsOf(type: MapperClass): MapperExtension[] {
  const found: MapperExtension[] = [];
  for (let each = type; each; each = Object.getPrototypeOf(each)) {
    const extension = extensions.get(each);
    if (extension) found.push(extension);
  }
  return found;
}

/** The full ids that a mapper's id may mean, nearest first, and which of them the mapper files define. */
interface Written {
  candidates(id: string): string[];
  hasStatement(id: string): boolean;
  hasResultMap(id: string): boolean;
}

/** `own`, with those of an extension's definitions that nothing else defines. */
export function withExtension(
  own: MapperDefinition,
  { statements = [], resultMaps = [] }: ReturnType<MapperExtension['define']>,
  { candidates, hasStatement, hasResultMap }: Written,
): MapperDefinition {
  const { namespace, location } = own;
  const short = (id: string): string => (id.startsWith(`${namespace}.`) ? id.slice(namespace.length + 1) : id);
  const isAmong = (id: string, others: readonly { readonly id: string }[] = []): boolean =>
    others.some((other) => short(other.id) === short(id));
  const mapThatWins = (id: string): string | undefined =>
    isAmong(id, own.resultMaps) ? id : candidates(short(id)).find(hasResultMap);
  const mapFor = (id: string): string => mapThatWins(id) ?? id;

  const addedStatements = statements
    .filter(({ id }) => !isAmong(id, own.statements) && !candidates(short(id)).some(hasStatement))
    .map((each) => ({ location, ...each, resultMap: splitList(each.resultMap).map(mapFor).join() }));
  const addedMaps = resultMaps
    .filter(({ id }) => mapThatWins(id) === undefined)
    .map((each) => ({ location, ...each, extends: each.extends && mapFor(each.extends) }));
  return {
    ...own,
    statements: [...(own.statements ?? []), ...addedStatements],
    resultMaps: [...(own.resultMaps ?? []), ...addedMaps],
  };
}
