// Reports how much of the SQL that conformance suites expect is understood by readSql. Build first.
//   node scripts/sql-coverage.mjs SUITES_FOLDER [--show]
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { mysqlSyntax, postgresSyntax, readSql, splitAtPlaceholders, sqliteSyntax } from '@tybatis/sql';
import Sqlite from 'better-sqlite3';
import { createConnection } from 'mysql2/promise';
import pg from 'pg';

const ALL = [mysqlSyntax, postgresSyntax, sqliteSyntax];
/** The dialects that each suite's mappers are written for. */
const SUITES = {
  mall: [mysqlSyntax],
  ruoyi: [mysqlSyntax],
  realworld: [sqliteSyntax],
  jpetstore: ALL,
  activiti: ALL,
  'mybatis-tests': ALL,
};

const [folder, flag] = process.argv.slice(2);
const missing = Object.keys(SUITES).find((suite) => !existsSync(join(folder ?? '', suite)));
if (!folder || missing) {
  console.error(`Usage: node scripts/sql-coverage.mjs SUITES_FOLDER [--show]\nThe folder must hold ${missing}/.`);
  process.exit(2);
}

const serverUrls = {
  pg: process.env.TYBATIS_PG_URL ?? 'postgres://root@127.0.0.1:5432/test',
  mysql: process.env.TYBATIS_MYSQL_URL ?? 'mysql://root@127.0.0.1:3306/test',
};
const sqlite = new Sqlite(':memory:');
const mysql = await createConnection(serverUrls.mysql);
const postgres = new pg.Client(serverUrls.pg);
await postgres.connect();
// Without a database that it may write, MySQL's parser stops at a table's name, before any error further on.
const scratch = `tybatis_coverage_${process.pid}`;
await mysql.query(`create database ${scratch}`);
await mysql.query(`use ${scratch}`);

/** Each only prepares the statement. Any error but one of syntax, such as a missing table, counts as valid. */
const judges = {
  mysql: { prepare: async (sql) => (await mysql.prepare(sql)).close(), isSyntax: ({ errno }) => errno === 1064 },
  sqlite: {
    prepare: async (sql) => sqlite.prepare(sql),
    isSyntax: ({ message }) => /syntax error|incomplete input|unrecognized token/.test(message),
  },
  postgres: {
    // The extended protocol takes one statement at most, so nothing after a semicolon can run.
    prepare: (sql) =>
      postgres
        .query({ text: `prepare coverage as ${numbered(sql)}`, queryMode: 'extended' })
        .then(() => postgres.query('deallocate coverage')),
    isSyntax: ({ code }) => code === '42601',
  },
};

function numbered(sql) {
  return splitAtPlaceholders(sql, postgresSyntax).reduce((text, piece, i) => `${text} $${i} ${piece}`);
}

async function classify(sql, syntaxes) {
  const failing = syntaxes.filter((syntax) => readSql(sql, syntax).problem);
  if (/^\W*(?:\?\s*=\s*)?(?:call|create|drop|alter)\b/i.test(sql)) return 'DDL or CALL';
  for (const { name } of failing) {
    const { prepare, isSyntax } = judges[name];
    if (
      await prepare(sql).then(
        () => true,
        (error) => !isSyntax(error),
      )
    )
      return 'missed';
  }
  return failing.length < syntaxes.length ? 'understood' : 'invalid';
}

const table = {};
for (const [suite, syntaxes] of Object.entries(SUITES)) {
  const files = readdirSync(join(folder, suite), { recursive: true }).filter((file) => file.endsWith('cases.jsonl'));
  const lines = files.flatMap((file) => readFileSync(join(folder, suite, file), 'utf8').split('\n')).filter(Boolean);
  const texts = new Set(lines.map((line) => JSON.parse(line).expected?.sql).filter(Boolean));
  const counts = { texts: texts.size, understood: 0, invalid: 0, 'DDL or CALL': 0, missed: 0 };
  for (const sql of texts) {
    const verdict = await classify(sql, syntaxes);
    counts[verdict]++;
    if (verdict === 'missed' && flag === '--show')
      console.log(
        suite,
        syntaxes.map((syntax) => readSql(sql, syntax).problem),
        sql.replace(/\s+/g, ' '),
      );
  }
  if (texts.size > 0) table[suite] = { ...counts, share: `${((100 * counts.understood) / texts.size).toFixed(1)}%` };
}
console.table(table);
await mysql.query(`drop database ${scratch}`);
await Promise.all([mysql.end(), postgres.end()]);
