import type { Catalog } from './catalog.js';
import { BIT } from './column-types.js';
import type { Encoding } from './encode-value.js';
import { ARRAYS, INTEGERS, Oid } from './oids.js';
import { type Plan, usualTypes } from './plan.js';
import type { SqlText } from './sql-text.js';
import { type Reply, UNDO } from './transport.js';
import type { Wire } from './wire.js';

/** Declared types that the server accepted, and the types that it then gave the parameters. */
interface Accepted {
  readonly types: readonly number[];
  readonly described: readonly number[];
}

export type Refusal = Error & { code?: string; position?: string };

const MOST_SINGLE_TRIES = 24;
export const TYPE_MISMATCH = /^(42883|42804|42725|42846|42P08|42P18)$/;
const KEEPS_FRACTIONS: readonly (number | undefined)[] = [Oid.numeric, Oid.float4, Oid.float8];

/** Whether an error before execution may come from parameter types, or from a statement that is out of date. */
export function mayBeCured({ code = '' }: Refusal): boolean {
  return /^(42|22|0A000|26000|XX000)/.test(code);
}

/** The index of the parameter whose type the server could not infer, or -1. */
export function untypedParameter({ code, message }: Refusal): number {
  return code === '42P18' ? Number(/\$(\d+)/.exec(message)?.[1]) - 1 : -1;
}

/** Parses without running, and without harm to a transaction. */
export function parseOnly(wire: Wire, text: string, types: number[]): Promise<Reply | Refusal> {
  const isGuarded = wire.status === 'T';
  return wire.send<Reply | Refusal>(
    { sql: text, action: 'describe', types, isGuarded },
    (reply) => reply,
    async (error) => {
      if (!wire.isAlive || !mayBeCured(error)) throw error;
      if (isGuarded) await wire.query(UNDO);
      return error;
    },
  );
}

/** Asks the server which parameter types suit a text. If none do, running the plan reports why. */
export async function negotiatePlan(
  wire: Wire,
  catalog: Catalog,
  text: SqlText,
  kinds: number[],
  named: Plan['named'],
): Promise<Plan> {
  const { pieces } = text;
  const usual = usualTypes(kinds);
  let isHopeless = false;

  async function attempt(proposed: readonly number[]): Promise<Accepted | undefined> {
    const types = [...proposed];
    while (!isHopeless) {
      const answer = await parseOnly(wire, text.sql, types);
      if (!(answer instanceof Error)) return { types, described: answer.parameterTypes };
      const at = untypedParameter(answer);
      if (types[at] !== Oid.inferred) {
        isHopeless = proposed === usual && !TYPE_MISMATCH.test(answer.code ?? '');
        break;
      }
      // A <foreach> repeats the place, and the server names one parameter at a time.
      const isTelling = /\w/.test(`${pieces[at]}`);
      for (const [i, kind] of kinds.entries()) {
        const isAlike = isTelling && pieces[i] === pieces[at] && pieces[i + 1] === pieces[at + 1];
        if (i === at || isAlike) types[i] ||= kind;
      }
    }
    return undefined;
  }

  /** Gives their own types to the chosen parameters, as far as the server agrees. */
  async function declare(from: Accepted, isChosen: (kind: number, described: number) => boolean): Promise<Accepted> {
    const chosen = new Set(kinds.keys());
    for (const [i, kind] of kinds.entries()) {
      if (from.types[i] || !isChosen(kind, from.described[i] ?? 0)) chosen.delete(i);
    }
    if (chosen.size === 0) return from;
    const all = await attempt(kinds.map((kind, i) => (chosen.has(i) ? kind : (from.types[i] ?? 0))));
    if (all || chosen.size === 1) return all ?? from;
    let best = from;
    // From both ends, as a long IN list lies between the select list and LIMIT.
    const order = [...chosen];
    if (order.length > MOST_SINGLE_TRIES) order.splice(MOST_SINGLE_TRIES / 2, order.length - MOST_SINGLE_TRIES);
    for (const i of order) best = (await attempt(best.types.with(i, kinds[i] ?? 0))) ?? best;
    return best;
  }

  /** On its way to numeric, a float8 loses digits; and neither type ever equals a real. */
  async function keepDigits(from: Accepted | undefined): Promise<Accepted | undefined> {
    const isAtRisk = (type: number, i: number): boolean =>
      type === Oid.float8 || (type === Oid.numeric && !!named?.[i]);
    if (!from?.types.some(isAtRisk)) return from;
    const { types } = from;
    const free = await attempt(types.map((type, i) => (isAtRisk(type, i) ? Oid.inferred : type)));
    const exact = types.map((type, i) => {
      const target = free?.described[i];
      const isBetter = type === Oid.float8 ? KEEPS_FRACTIONS.includes(target) : target === Oid.float4;
      return isAtRisk(type, i) && isBetter ? Oid.inferred : type;
    });
    return (exact.some((type, i) => type !== types[i]) && (await attempt(exact))) || from;
  }

  /** Where some named types do not fit their columns, keeps those that do. `from` has none of them. */
  async function nameSome(from: Accepted | undefined, all: readonly number[]): Promise<Accepted | undefined> {
    // A <foreach> repeats a place, and its repeats stand or fall together.
    const places = kinds.map((_, i) => named?.[i] && `${named[i]} ${pieces[i]?.trim().slice(-40)}`);
    let best = from;
    for (const place of [...new Set(places)].filter(Boolean).slice(0, MOST_SINGLE_TRIES)) {
      const types = best?.types;
      if (!from) best ??= await attempt(all.map((type, i) => (places[i] === place ? Oid.inferred : type)));
      else best = (await attempt(all.map((type, i) => (places[i] === place ? type : (types?.[i] ?? 0))))) ?? best;
    }
    return keepDigits(best);
  }

  const wanted = usual.map((type, i) => named?.[i] || type);
  const asNamed = named && (await attempt(wanted));
  let accepted = await keepDigits(asNamed ?? (await attempt(usual)));
  // As in unnest(?), which has to be told its type.
  accepted ??= await attempt(kinds.map((kind) => (kind === Oid.text ? Oid.inferred : kind)));
  if (!accepted) {
    // As where a number meets a text column.
    const free = await attempt(kinds.map((kind) => (kind === Oid.bytea ? kind : Oid.inferred)));
    const losesMeaning = (kind: number, described: number): boolean =>
      usual.includes(kind) && (described === Oid.text || (kind !== Oid.int4 && INTEGERS.includes(described)));
    accepted = free && (await declare(free, losesMeaning));
  }
  accepted ??= await attempt(kinds);
  if (named && !asNamed) accepted = await nameSome(accepted, wanted);
  if (!accepted) return { kinds, named, types: usual, encodings: [], isProven: false };

  const { types, described } = await declare(
    accepted,
    (kind, type) => kind === Oid.timestamptz && (type === Oid.text || type === Oid.interval),
  );
  const isArray = kinds.map((kind) => ARRAYS.includes(kind));
  const targets = await catalog.typesOf(
    wire,
    isArray.map((is, i) => (is ? (described[i] ?? Oid.text) : Oid.text)),
  );
  const encodingOf = (kind: number, i: number): Encoding => {
    if (kind === Oid.bool) return [...INTEGERS, Oid.numeric, BIT].includes(described[i] ?? 0) ? 'digit' : undefined;
    return targets[i]?.isArray ? 'array' : undefined;
  };
  return {
    kinds,
    named,
    // An array's text depends on its target, so a change of that type must fail and not be inferred.
    types: types.map((type, i) => (isArray[i] ? (described[i] ?? type) : type)),
    encodings: kinds.map(encodingOf),
    isProven: false,
  };
}
