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
  select prokind = 'p', prorettype = ${Oid.refcursor} or ${Oid.refcursor} = any(proallargtypes), array_to_string(proargmodes, ''),
    array_to_json(proargnames)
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
  const positions = given.flatMap((argument) => argument.positions);
  return {
    ...statement,
    sql: `select * from ${name}(${given.map(({ sql }) => sql)})`,
    values: positions.map((position) => statement.values[position]),
    parameters: positions.map((position) => statement.parameters[position] ?? {}),
  };
}

/** Which column holds each OUT parameter, by its position or its name. A routine may give back more than the mapper asks for. */
function columnsOf(outs: readonly number[], call?: Call, modes?: string, only?: string): (number | string)[] {
  return outs.map((position, i) => {
    const at = call?.args.findIndex(({ positions }) => positions.includes(position)) ?? -1;
    const name = call?.args[at]?.name;
    if (name !== undefined) return name === only ? 0 : name;
    if (!modes) return i;
    return /[ob]/.test(modes.charAt(at)) ? modes.slice(0, at).replace(/[^ob]/g, '').length : -1;
  });
}

/** The name of a function's only OUT parameter, whose column may bear the function's name. */
function onlyOutput([, , modes, names]: readonly unknown[] = []): string | undefined {
  const letters = String(modes ?? '');
  if (letters.replace(/[^ob]/g, '').length !== 1) return undefined;
  return (JSON.parse(String(names)) as string[] | null)?.[letters.search(/[ob]/)];
}

async function collect(
  host: CallHost,
  statement: Statement,
  places: readonly (number | string)[],
): Promise<StatementResult> {
  const { result, shape } = await host.run(statement);
  const { columns = [], rows = [] } = result.resultSets[0] ?? {};
  const outColumns = places.map((at) => (typeof at === 'number' ? at : columns.findIndex(({ name }) => name === at)));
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
  const only = routines.length === 1 ? onlyOutput(routines[0]) : undefined;
  const asCall = { ...statement, sql: `call ${call.name}(${call.args.map(({ sql }) => sql)})` };
  const work = (): Promise<StatementResult> =>
    isFunction
      ? collect(host, asQuery(statement, call), columnsOf(outs, call, undefined, only))
      : collect(host, asCall, columnsOf(outs, call, modes));
  // Only cursors need a transaction, and a procedure that commits must not be in one.
  return routines.some(([, hasCursor]) => hasCursor === 't') ? host.atomically(work) : work();
}
