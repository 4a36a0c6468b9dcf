import { createConnection } from 'mysql2/promise';
import { isRunning, serverUrls } from './servers.js';

/** SQL that only a server with the feature accepts. */
const PROBES = {
  with: 'with x as (select 1 as n) select n from x',
  windows: 'select row_number() over ()',
  except: 'select 1 except select 2',
  fetchFirst: 'select 1 order by 1 offset 0 rows fetch first 1 rows only',
  sequenceTables: 'select seq from seq_1_to_1',
  returning: 'insert into probe values (1) returning n',
  renameColumn: 'alter table probe rename column n to m',
};
export type Feature = keyof typeof PROBES | 'checks';

/** Bad syntax, and no such table. */
const LACKING = [1064, 1146];
/** MySQL's and MariaDB's. */
const CHECK_FAILED = [3819, 4025];

async function askServer(): Promise<Set<Feature>> {
  const connection = await createConnection({ uri: serverUrls.mysql, disableEval: true });
  const failsWith = (numbers: number[], sql: string) =>
    connection.query(sql).then(
      () => false,
      (error) => numbers.includes(error.errno) || Promise.reject(error),
    );
  try {
    const lacking = new Set<Feature>();
    await connection.query('create temporary table probe (n integer)');
    for (const [feature, sql] of Object.entries(PROBES)) {
      if (await failsWith(LACKING, sql)) lacking.add(feature as Feature);
    }
    await connection.query('create temporary table checked (n integer check (n > 0))');
    if (!(await failsWith(CHECK_FAILED, 'insert into checked values (0)'))) lacking.add('checks');
    return lacking;
  } finally {
    await connection.end();
  }
}

const lacking = isRunning('mysql') ? await askServer() : new Set<Feature>();

/** Whether the MySQL or MariaDB server under test has a feature. */
export const mysqlHas = (feature: Feature): boolean => !lacking.has(feature);

/** A query whose column `n` goes from 1 to `count`. */
export function mysqlSeries(count: number): string {
  if (mysqlHas('sequenceTables')) return `select seq as n from seq_1_to_${count}`;
  const places = [...String(count)].reverse().map((digit, place, all) => {
    const digits = Array.from(
      { length: place === all.length - 1 ? Number(digit) + 1 : 10 },
      (_, d) => `select ${d} as d`,
    );
    return { table: `(${digits.join(' union all ')}) p${place}`, term: `p${place}.d * ${10 ** place}` };
  });
  const n = places.map(({ term }) => term).join(' + ');
  return `select ${n} as n from ${places.map(({ table }) => table).join(', ')} where ${n} between 1 and ${count} order by n`;
}
