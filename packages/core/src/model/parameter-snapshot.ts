import { type Makers, readPath, writePath } from '../support/property-path.js';
import type { SqlSource } from './bound-sql.js';
import type { MappedStatement } from './mapped-statement.js';
import { isScalar } from './parameter.js';
import type { ScriptNode } from './script.js';
import { isElement } from './script.js';

type Entries = Map<unknown, unknown>;

interface Noted {
  readonly object: object;
  entries: Entries;
}

/** For each copy, the caller's object that it stands for. */
const originals = new WeakMap<object, object>();
/** For each object, what the calls that still wait have noted of it. */
const notes = new WeakMap<object, Set<Noted>>();
const mentions = new WeakMap<SqlSource, ReadonlySet<string>>();

function textIn(node: ScriptNode): string {
  if (isElement(node)) return [...Object.values(node.attributes), ...node.children.map(textIn)].join(' ');
  return typeof node === 'string' ? node : node.text;
}

/** The words of a script, among which are all the properties that it reads. Undefined if code writes the SQL. */
function mentionedBy(source: SqlSource): ReadonlySet<string> | undefined {
  if (source.script && !mentions.has(source)) {
    const words: string[] =
      source.script
        .map(textIn)
        .join(' ')
        .match(/[\p{L}\p{N}_$]+/gu) ?? [];
    const ofGetters = words.map((word) => word.replace(/^(?:get|is)(\p{Lu})/u, (_all, first) => first.toLowerCase()));
    mentions.set(source, new Set([...words, ...ofGetters]));
  }
  return mentions.get(source);
}

function entriesOf(object: object, mentioned: ReadonlySet<string> | undefined): Entries {
  if (object instanceof Map) return new Map(object);
  if (object instanceof Date) return new Map([[0, object.getTime()]]);
  if (object instanceof Uint8Array) return new Map([[0, Buffer.from(object).toString('latin1')]]);
  if (Array.isArray(object) || object instanceof Set) return new Map([...object].entries());
  const entries: Entries = new Map(Object.entries(object));
  for (
    let type = Object.getPrototypeOf(object);
    type && type !== Object.prototype;
    type = Object.getPrototypeOf(type)
  ) {
    for (const name of Object.getOwnPropertyNames(type)) {
      if (!mentioned?.has(name) || !Object.getOwnPropertyDescriptor(type, name)?.get) continue;
      try {
        entries.set(name, Reflect.get(object, name));
      } catch {
        // If the statement does read it, it fails then.
      }
    }
  }
  return entries;
}

function emptyLike({ object, entries }: Noted): object {
  if (object instanceof Date) return new Date(entries.get(0) as number);
  if (object instanceof Uint8Array) return Buffer.from(entries.get(0) as string, 'latin1');
  const empty = object instanceof Map ? new Map() : object instanceof Set ? new Set() : Array.isArray(object) ? [] : {};
  return Object.setPrototypeOf(empty, Object.getPrototypeOf(object));
}

function put(copy: object, key: unknown, value: unknown): void {
  if (copy instanceof Map) copy.set(key, value);
  else if (copy instanceof Set) copy.add(value);
  else if (!(copy instanceof Date || copy instanceof Uint8Array))
    Object.defineProperty(copy, key as string, { value, writable: true, enumerable: true, configurable: true });
}

function share(object: object, key: unknown, value: unknown): void {
  for (const { entries } of notes.get(object) ?? []) entries.set(key, value);
}

/** Writes a key or an OUT value to the caller's object, where the calls that wait behind this one see it too. */
export function writeToParameter(target: object, path: readonly string[], value: unknown, makers?: Makers): void {
  writePath(target, path, value, makers);
  for (const [i, name] of path.entries()) {
    const owner = readPath(target, path.slice(0, i)) as object;
    const held = readPath(owner, [name]);
    if (i === path.length - 1 || !notes.has(held as object)) share(owner, name, held);
  }
  const original = originals.get(target);
  if (original) writeToParameter(original, path, value, makers);
}

/** What a parameter held when its call was made, for a call that cannot render it at once. */
export class ParameterSnapshot {
  readonly #parameter: unknown;
  readonly #mentioned: ReadonlySet<string> | undefined;
  readonly #noted = new Map<object, Noted>();

  /** One that may never be used, as a cursor's, must not ask for keys: the parameter would keep it alive. */
  constructor(parameter: unknown, statement: MappedStatement, wantsKeys = true) {
    this.#parameter = parameter;
    const sources = [
      statement.sqlSource,
      ...(statement.keys?.selectKey ? [statement.keys.selectKey.statement.sqlSource] : []),
    ];
    const words = sources.map(mentionedBy);
    this.#mentioned = words.includes(undefined)
      ? undefined
      : words.length === 1
        ? words[0]
        : new Set(words.flatMap((each) => [...(each ?? [])]));
    // An entity may lead to all the others, so only what the script names is followed, and what it binds whole.
    if (this.#note([parameter], this.#mentioned)) this.#note(boundValues(statement, parameter), undefined);
    for (const [object, noted] of wantsKeys ? this.#noted : [])
      notes.set(object, (notes.get(object) ?? new Set<Noted>()).add(noted));
  }

  /** Runs `work` with the parameter or, if the caller has changed that since, with a copy of what it was. */
  use<T>(work: (parameter: unknown) => T): T {
    const all = [...this.#noted.values()];
    this.discard();
    const changed = all.filter((noted) => this.#changesIn(noted).length > 0);
    if (changed.length > 0) return work(this.#copy(changed));
    try {
      return work(this.#parameter);
    } finally {
      // These edits are the interceptors', so the calls behind this one see them.
      for (const noted of all.filter(({ object }) => notes.get(object)?.size))
        for (const [key, value] of this.#changesIn(noted)) share(noted.object, key, value);
    }
  }

  discard(): void {
    for (const noted of this.#noted.values()) notes.get(noted.object)?.delete(noted);
  }

  /** Gives whether some object was passed over. */
  #note(values: readonly unknown[], followed: ReadonlySet<string> | undefined): boolean {
    let hasPassed = false;
    const reached = new Set(values);
    for (const object of reached) {
      if (typeof object !== 'object' || object === null) continue;
      const noted = this.#noted.get(object) ?? { object, entries: entriesOf(object, this.#mentioned) };
      this.#noted.set(object, noted);
      for (const [key, value] of noted.entries) {
        if (typeof value !== 'object' || value === null) continue;
        if (typeof key !== 'string' || !followed || followed.has(key) || isScalar(value)) reached.add(value);
        else hasPassed = true;
      }
    }
    return hasPassed;
  }

  #changesIn({ object, entries }: Noted): [key: unknown, value: unknown][] {
    const now = entriesOf(object, this.#mentioned);
    const keys = [...new Set([...entries.keys(), ...now.keys()])];
    return keys.filter((key) => !Object.is(entries.get(key), now.get(key))).map((key) => [key, now.get(key)]);
  }

  /** Copies the objects that changed, and those that lead to them. The rest stay the caller's own. */
  #copy(changed: readonly Noted[]): unknown {
    const holders = new Map<unknown, Noted[]>();
    for (const noted of this.#noted.values())
      for (const value of noted.entries.values()) if (!holders.get(value)?.push(noted)) holders.set(value, [noted]);
    const copied = new Set(changed);
    for (const { object } of copied) for (const holder of holders.get(object) ?? []) copied.add(holder);
    const copies = new Map<unknown, object>([...copied].map((noted) => [noted.object, emptyLike(noted)]));
    for (const { object, entries } of copied) {
      const copy = copies.get(object) as object;
      for (const [key, value] of entries) put(copy, key, copies.get(value) ?? value);
      originals.set(copy, object);
    }
    return copies.get(this.#parameter) ?? this.#parameter;
  }
}

function boundValues(statement: MappedStatement, parameter: unknown): unknown[] {
  try {
    return statement.getBoundSql(parameter).values;
  } catch {
    // The call itself will say so, unless a key that is still to come mends it.
    return [];
  }
}
