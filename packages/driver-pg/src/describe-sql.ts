import { ConfigurationError, type DescribedColumn, type Description } from '@tybatis/core';
import type { Catalog } from './catalog.js';
import { parseOnly, type Refusal, TYPE_MISMATCH, untypedParameter } from './negotiate-plan.js';
import { nestedTokens } from './nested-tokens.js';
import { Oid } from './oids.js';
import type { SqlText } from './sql-text.js';
import { type Field, PROBE, type Reply, SAVEPOINT, UNDO } from './transport.js';
import type { Wire } from './wire.js';

const ATTRIBUTES = `
  select attrelid, attnum, attnotnull, relname, attname, attndims
  from pg_catalog.pg_attribute join pg_catalog.pg_class c on c.oid = attrelid where attrelid = any($1::oid[])`;
/** The labels of the enum under each type, through any domains and arrays. */
const LABELS = `
  with recursive under(asked, oid) as (
    select oid, oid from pg_catalog.pg_type where oid = any($1::oid[])
    union all
    select asked, coalesce(nullif(typbasetype, 0), typelem) from under join pg_catalog.pg_type using (oid)
  )
  select asked, enumlabel from under join pg_catalog.pg_enum on enumtypid = under.oid order by enumsortorder`;
/** The types that values can give their placeholders. */
const VALUE_TYPES = [Oid.int4, Oid.timestamptz, Oid.text, Oid.bool, Oid.int8Array, Oid.textArray, Oid.jsonb, Oid.bytea];
const MOST_GUESSES = 300;
const FIRST_USER_OID = 16384;

interface Parsed {
  readonly reply: Reply;
  readonly types: readonly number[];
}

/** Sets of placeholders that may be behind an error, the likeliest first. */
function suspects(sql: string, types: readonly number[], position: number): number[][] {
  const distance = (i: number): number => Math.abs(sql.search(new RegExp(`\\$${i + 1}(?!\\d)`)) + 1 - position);
  const open = [...types.keys()].filter((i) => types[i] === Oid.inferred);
  const near = open.map((i) => ({ i, away: distance(i) })).sort((a, b) => a.away - b.away);
  const order = near.map(({ i }) => i);
  const sets = [[0, 1], [0, 2], [1, 2], [1, 3], [2, 3], [0]].map((range) => order.slice(...range));
  return [...new Map(sets.filter((set) => set.length > 0).map((set) => [String(set), set])).values()];
}

/** At run time, values give types to placeholders that the SQL leaves open. Here, any types that the server takes will do. */
async function parseWithAnyTypes(wire: Wire, { sql, pieces }: SqlText): Promise<Parsed> {
  const seen = new Map<string | undefined, Refusal>();
  let guesses = MOST_GUESSES;

  async function search(types: readonly number[]): Promise<Parsed | undefined> {
    const answer = await parseOnly(wire, sql, [...types]);
    if (!(answer instanceof Error)) return { reply: answer, types };
    const open = untypedParameter(answer);
    if (types[open] === Oid.inferred) return search(types.with(open, Oid.text));
    if (!TYPE_MISMATCH.test(answer.code ?? '')) {
      if (seen.size === 0 || /^42(?:703|P01|702)$/.test(answer.code ?? '')) throw answer;
      return undefined;
    }
    if (seen.has(answer.position)) return undefined;
    seen.set(answer.position, answer);
    for (const set of suspects(sql, types, Number(answer.position ?? 0))) {
      for (const guess of VALUE_TYPES) {
        const parsed = guesses-- > 0 && (await search(types.map((type, i) => (set.includes(i) ? guess : type))));
        if (parsed) return parsed;
      }
    }
    return undefined;
  }

  const parsed = await search(pieces.slice(1).map(() => Oid.inferred));
  if (parsed) return parsed;
  const refusals = [...seen.values()];
  throw refusals.find(({ code }) => code !== '42725') ?? refusals[0];
}

async function labelsOf(wire: Wire, oids: readonly number[]): Promise<Pick<DescribedColumn, 'labels'>[]> {
  const own = oids.filter((oid) => oid >>> 0 >= FIRST_USER_OID);
  const rows = own.length > 0 ? await wire.lookUp(LABELS, [`{${own.map((oid) => oid >>> 0)}}`]) : [];
  return oids.map((oid) => {
    const labels = rows.filter(([asked]) => Number(asked) === oid >>> 0).map(([, label]) => String(label));
    return labels.length > 0 ? { labels } : {};
  });
}

async function columnsOf(wire: Wire, catalog: Catalog, fields: readonly Field[]): Promise<DescribedColumn[]> {
  if (fields.length === 0) return [];
  const { columns } = await catalog.shapeOf(wire, fields);
  const attributes = await wire.lookUp(ATTRIBUTES, [`{${fields.map(({ tableID }) => tableID >>> 0)}}`]);
  const labels = await labelsOf(
    wire,
    fields.map(({ dataTypeID }) => dataTypeID),
  );
  return columns.map((read, i) => {
    const column = { ...read, ...labels[i], ...(read.type === 'unknown' && { isText: true }) };
    const { tableID, columnID } = fields[i] as Field;
    const found = attributes.find(([table, number]) => Number(table) === tableID >>> 0 && Number(number) === columnID);
    if (!found) return { ...column, isNullable: true };
    const origin = { table: String(found[3]), column: String(found[4]) };
    const dimensions = Number(found[5]);
    return { ...column, isNullable: found[2] !== 't', origin, ...(dimensions > 1 && { dimensions }) };
  });
}

/** pg's public API describes only what it runs, so this fetches no rows from a cursor. */
async function fieldsByCursor(
  wire: Wire,
  { sql, isQuery }: SqlText,
  types: readonly number[],
): Promise<Reply['fields']> {
  if (!isQuery) {
    if (!nestedTokens(sql).some(({ word }) => word === 'RETURNING')) return undefined;
    throw new ConfigurationError('The rows of a write cannot be described while pg is wrapped, as by an APM agent.');
  }
  const isIdle = wire.status === 'I';
  await wire.query(isIdle ? 'begin' : SAVEPOINT, isIdle);
  try {
    const values = types.map(() => null);
    await wire.send({ sql: `declare ${PROBE} cursor for ${sql}`, action: 'run', types, values }, () => {});
    return (await wire.query(`fetch forward 0 from ${PROBE}`)).fields;
  } finally {
    await wire.query(isIdle ? 'rollback' : UNDO);
  }
}

export async function describeSql(wire: Wire, catalog: Catalog, text: SqlText): Promise<Description> {
  const { reply, types } = await parseWithAnyTypes(wire, text);
  const inferred = await catalog.typesOf(wire, reply.parameterTypes);
  const labels = await labelsOf(wire, reply.parameterTypes);
  return {
    columns: await columnsOf(
      wire,
      catalog,
      (wire.isDirect ? reply.fields : await fieldsByCursor(wire, text, types)) ?? [],
    ),
    parameters: inferred.map(({ type, isArray }, i) =>
      types[i] ? undefined : { type, ...(isArray && { isArray }), ...labels[i] },
    ),
  };
}
