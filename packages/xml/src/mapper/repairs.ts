import {
  ConfigurationError,
  type MapperDefinition,
  type SourceLocation,
  type StatementDefinition,
  type TybatisError,
} from '@tybatis/core';

interface Part {
  readonly id?: string;
  readonly databaseId?: string;
  readonly location?: SourceLocation;
}

const LISTS = ['statements', 'resultMaps', 'fragments', 'parameterMaps'] as const;
const standIns = new WeakSet<Part>();

const fullId = (namespace: string, id = ''): string => (id.startsWith(`${namespace}.`) ? id : `${namespace}.${id}`);

/** A statement that fails with `fault` whenever it is called. */
export function failingStatement(
  { id, kind, databaseId, location }: Omit<StatementDefinition, 'sql'>,
  { reason, file, line = 1 }: TybatisError,
): StatementDefinition {
  const getBoundSql = (): never => {
    throw new ConfigurationError(reason, { location: file === undefined ? location : { file, line } });
  };
  const statement = { id, kind, databaseId, location, sql: { getBoundSql } };
  standIns.add(statement);
  return statement;
}

/** Mapper files, from which each part that does not compile is taken in turn. */
export class Repairs {
  definitions: MapperDefinition[] = [];
  /** Why a part or a whole namespace is gone, by its id. */
  readonly #causes = new Map<string, TybatisError>();
  readonly #supplied = new Set<string>();

  constructor(private readonly warn: (fault: TybatisError) => void) {}

  add(definition: MapperDefinition | undefined, faults: Iterable<readonly [id: string, fault: TybatisError]>): void {
    if (definition) this.definitions.push(definition);
    for (const [id, fault] of faults) {
      this.#causes.set(id, fault);
      this.warn(fault);
    }
  }

  /** False if no file is to blame. */
  repair(error: TybatisError): boolean {
    const missing = /there is no (statement|result map|parameter map|<sql> fragment) '([^']+)'/i.exec(error.reason);
    const [, noun, id = ''] = missing ?? [];
    const namespace = id.slice(0, id.lastIndexOf('.'));
    const cause = this.#causes.get(id) ?? this.#causes.get(namespace);
    const fault = cause ?? error;
    const isRepaired = noun === 'statement' ? this.#supply(namespace, id, fault) : this.#remove(error, fault);
    if (isRepaired && !cause) this.warn(error);
    return isRepaired;
  }

  /** For a method whose statement is in a faulty file, or is written only for another database. */
  #supply(namespace: string, id: string, fault: TybatisError): boolean {
    if (this.#supplied.has(id)) return false;
    this.#supplied.add(id);
    this.definitions.push({ namespace, statements: [failingStatement({ id, kind: 'select' }, fault)] });
    return true;
  }

  #remove({ statementId, file, line = 0 }: TybatisError, fault: TybatisError): boolean {
    const parts = this.definitions.flatMap((owner) =>
      [...LISTS, 'cache' as const, 'cacheRef' as const].flatMap((list) =>
        ([owner[list] ?? []].flat() as Part[]).map((part) => ({ owner, list, part })),
      ),
    );
    const lineOf = ({ part }: { part: Part }): number => part.location?.line ?? 0;
    const candidates = parts.filter(({ owner, list, part }) =>
      statementId === undefined
        ? file !== undefined && owner.location?.file === file && lineOf({ part }) <= line
        : list === 'statements' && fullId(owner.namespace, part.id) === statementId.replace(/!selectKey$/, ''),
    );
    const nearest = candidates.sort((a, b) => lineOf(b) - lineOf(a));
    const culprit =
      nearest.find((each) => !standIns.has(each.part) && each.owner.location?.file === file && lineOf(each) <= line) ??
      nearest.find(({ part }) => !standIns.has(part));
    const twice = /^The (\S+).* '([^']+)' is defined twice/.exec(fault.reason);
    const blamed = twice ? nearest.find(({ owner, part }) => fullId(owner.namespace, part.id) === twice[2]) : culprit;
    if (!blamed) return false;

    // Of two with one id, neither is known to be the one that was meant.
    const { owner, list, part } = blamed;
    const id = fullId(owner.namespace, part.id);
    const isGone = (namespace: string, other: Part): boolean =>
      fullId(namespace, other.id) === id && other.databaseId === part.databaseId;
    const count = parts.filter((each) => each.list === list && isGone(each.owner.namespace, each.part)).length;
    if (standIns.has(part) && count < 2) return false;
    if (list !== 'statements') this.#causes.set(id, fault);
    this.definitions = this.definitions.map((definition) => {
      if (list === 'cache' || list === 'cacheRef')
        return definition === owner ? { ...definition, [list]: undefined } : definition;
      const kept = ((definition[list] ?? []) as readonly Part[]).filter((each) => !isGone(definition.namespace, each));
      const hasFittingId = !id.slice(owner.namespace.length + 1).includes('.') && part.id !== '';
      if (list === 'statements' && definition === owner && hasFittingId)
        kept.push(failingStatement(part as StatementDefinition, fault));
      return { ...definition, [list]: kept };
    });
    return true;
  }
}
