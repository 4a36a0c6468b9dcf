import { type Column, ParameterError, type ResultSet, type Statement, type StatementResult } from '@tybatis/core';
import { Oid } from './oids.js';
import { type Call, parseCall } from './parse-call.js';
import type { Shape } from './shape.js';
import type { Wire } from './wire.js';

/** What a call needs of its connection. */
export interface CallHost {
  readonly wire: Wire;
  run(statement: Statement): Promise<{ result: StatementResult; shape: Shape | undefined }>;
  /** Runs `work` in a transaction: the open one, or its own. */
  atomically<T>(work: () => Promise<T>): Promise<T>;
}

const ROUTINES = `
  select prokind = 'p', prorettype = ${Oid.refcursor} or ${Oid.refcursor} = any(proallargtypes), array_to_string(proargmodes, '')
  from pg_catalog.pg_proc p join pg_catalog.pg_namespace n on n.oid = pronamespace, parse_ident($1) as parts
  where proname = parts[cardinality(parts)]::name and case
    when cardinality(parts) = 1 then pg_function_is_visible(p.oid)
    when parts[cardinality(parts) - 1] = 'pg_temp' then n.oid = pg_my_temp_schema()
    else nspname = parts[cardinality(parts) - 1] end`;

export function checkCount(placeholders: number, values: number): void {
  if (placeholders === values) return;
  const hint = placeholders < values ? 'A #{} inside quotes is not a parameter.' : 'Write ?? for the operator ?.';
  throw new ParameterError(`The SQL has ${placeholders} placeholder(s) for ${values} value(s). ${hint}`);
}

/** A function takes no argument for what it gives back. */
function asQuery(statement: Statement, { name, args }: Call): Statement {
  const isOut = (position: number): boolean => statement.parameters[position]?.mode === 'OUT';
  const given = args.filter(({ positions }) => !positions.some(isOut));
  return {
    ...statement,
    sql: `select * from ${name}(${given.map(({ sql }) => sql)})`,
    values: given.flatMap(({ positions }) => positions.map((position) => statement.values[position])),
  };
}

/** Which column holds each OUT parameter. A procedure may give back more than the mapper asks for. */
function columnsOf(outs: readonly number[], call?: Call, modes?: string): number[] {
  if (!call || !modes || call.args.some(({ sql }) => /=>|:=/.test(sql))) return [...outs.keys()];
  return outs.map((position) => {
    const at = call.args.findIndex(({ positions }) => positions.includes(position));
    return /[ob]/.test(modes.charAt(at)) ? modes.slice(0, at).replace(/[^ob]/g, '').length : -1;
  });
}

async function collect(host: CallHost, statement: Statement, outColumns: readonly number[]): Promise<StatementResult> {
  const { result, shape } = await host.run(statement);
  const { columns = [], rows = [] } = result.resultSets[0] ?? {};
  const typeOf = (i: number): number | undefined => shape?.fields[i]?.dataTypeID;
  if (outColumns.some((i) => !columns[i])) {
    throw new ParameterError(`The routine gives ${columns.length} value(s), which do not match the OUT parameters.`);
  }
  const fetchAll = async (name: unknown): Promise<ResultSet> => {
    if (typeof name !== 'string') return { columns: [], rows: [] };
    const cursor = `"${name.replaceAll('"', '""')}"`;
    const plain = { ...statement, type: 'STATEMENT', keyColumns: undefined } as const;
    const fetched = await host.run({ ...plain, sql: `fetch all from ${cursor}; close ${cursor}` });
    return fetched.result.resultSets[0] as ResultSet;
  };

  const outValues: ResultSet[] = [];
  for (const i of outColumns) {
    const value = rows[0]?.[i] ?? null;
    const isCursor = typeOf(i) === Oid.refcursor;
    outValues.push(isCursor ? await fetchAll(value) : { columns: [columns[i] as Column], rows: [[value]] });
  }
  const cursors = [...columns.keys()].filter((i) => typeOf(i) === Oid.refcursor && !outColumns.includes(i));
  const resultSets: ResultSet[] = [];
  for (const name of rows.flatMap((row) => cursors.map((i) => row[i]))) resultSets.push(await fetchAll(name));
  const isPlain = cursors.length === 0 && outColumns.length === 0 && typeOf(0) !== Oid.void;
  return { ...result, resultSets: isPlain ? result.resultSets : resultSets, outValues };
}

/** Runs a CALLABLE statement. JDBC's syntax is the same for procedures and functions, so the catalog has to say which. */
export async function callRoutine(host: CallHost, statement: Statement): Promise<StatementResult> {
  const call = parseCall(statement.sql);
  const outs = [...statement.values.keys()].filter((i) => (statement.parameters[i]?.mode ?? 'IN') !== 'IN');
  if (!call) return host.atomically(() => collect(host, statement, columnsOf(outs)));
  checkCount(call.args.flatMap(({ positions }) => positions).length + Number(call.hasResult), statement.values.length);

  const routines = await host.wire.lookUp(ROUTINES, [call.name]);
  const procedures = routines.filter(([isProcedure]) => isProcedure === 't');
  const isFunction = call.hasResult || (routines.length > 0 && procedures.length === 0);
  const modes = procedures.length === 1 ? (procedures[0]?.[2] as string | undefined) : undefined;
  const asCall = { ...statement, sql: `call ${call.name}(${call.args.map(({ sql }) => sql)})` };
  const work = (): Promise<StatementResult> =>
    isFunction
      ? collect(host, asQuery(statement, call), columnsOf(outs))
      : collect(host, asCall, columnsOf(outs, call, modes));
  // Only cursors need a transaction, and a procedure that commits must not be in one.
  return routines.some(([, hasCursor]) => hasCursor === 't') ? host.atomically(work) : work();
}
