import fc from 'fast-check';
import { type Database, has } from '../../../tests/support/databases.js';

/** These are filtered. There is also `s`, which is not. */
export const TABLES = ['a', 'b', 'c'];

/** Writes random SQL. Every source has the columns k and v. */
export function generator(random: fc.GeneratorValue, database: Database) {
  const { key } = database;
  let aliases = 0;
  const pick = (...choices) => choices[random(fc.nat, choices.length - 1)]();
  const one = (...texts: string[]) => texts[random(fc.nat, texts.length - 1)];

  const condition = (x: string, depth: number) =>
    pick(
      () => `${x}.v ${one('=', '<', '>=', '<>')} #{${one('one', 'two')}}`,
      () => `${x}.k = 1 or ${x}.v is null`,
      () =>
        depth
          ? `${x}.k ${one('in', 'not in')} (select k from (${query(depth - 1)}) i${aliases++} where k is not null)`
          : '1 = 1',
      () => `${one('', 'not')} exists (select 1 from ${one(...TABLES)} e where e.k = ${x}.k or e.v = 3)`,
      () => `coalesce((select max(v) from ${one(...TABLES)} where k = ${x}.v), 0) > 1`,
    );

  function from(depth: number) {
    const source = () => {
      const alias = `t${aliases++}`;
      return [
        alias,
        `${depth && one('', '', 'x') ? `(${query(depth - 1)})` : one(...TABLES, 's')} ${one('', 'as')} ${alias}`,
      ];
    };
    let [first, text] = source();
    let last = first;
    for (let joins = random(fc.nat, 2), i = 0; i < joins; i++) {
      const [alias, next] = source();
      const type = one('join', 'left join', 'right outer join', key === 'mysql' ? 'left join' : 'full join', ',');
      const extra = type.startsWith('full') ? '' : one('', `or ${alias}.v = 2`, `and ${alias}.v > #{one}`);
      if (type === ',') text += `, ${next}`;
      else if (i === 0 && one('', '', '', 'x')) text += ` natural ${type} ${next}`;
      else text += ` ${type} ${next} ${i === 0 && one('', 'x') ? 'using (k)' : `on ${alias}.k = ${last}.v ${extra}`}`;
      if (type !== ',' && i === 0 && one('', '', 'x')) text = `(${text})`;
      last = alias;
    }
    return { text, first, last };
  }

  function select(depth: number) {
    const { text, first, last } = from(depth);
    const where = one('', 'x') && `where ${condition(one(first, last), depth)}`;
    return pick(
      () => `select ${one('', 'distinct')} ${first}.k, ${last}.v from ${text} ${where}`,
      () => {
        const [id, type] = [aliases++, one('left', 'right', key === 'mysql' ? 'left' : 'full')];
        const join = one(`${type} join s using (k, v)`, `natural ${type} join s`);
        return `select k, v from (select * from ${one(...TABLES)} ${join}) u${id} ${one('', `where ${condition(`u${id}`, 0)}`)}`;
      },
      () =>
        `select ${first}.k, count(${last}.v) as v from ${text} ${where} group by ${first}.k having count(*) < (select count(*) from a)`,
    );
  }

  function query(depth: number): string {
    return pick(
      () => select(depth),
      () => `${select(depth)} ${one('union', 'union all', has(database, 'except') ? 'except' : 'union')} ${select(0)}`,
      () => {
        if (!has(database, 'with')) return select(depth);
        const [name, other] = one('a b', 'b c', 'w a').split(' ');
        return `with ${name} as (select k, v + 1 as v from ${key === 'sqlite' ? 's' : one(name === 'w' ? 'c' : name, other)}) ${select(depth)}`;
      },
    );
  }

  const write = (table = one(...TABLES)) =>
    pick(
      () =>
        `update ${table} set v = (select count(*) from (${query(0)}) q) % 4 ${one('', `where ${condition(table, 1)}`)}`,
      () => `delete from ${table} ${one('', `where ${condition(table, 1)}`)}`,
      () => `insert into ${table} (k, v) ${query(1)}`,
      () => `insert into ${table} (v, k) values (#{two}, (select count(*) from (${query(0)}) q)), (1, null)`,
      () =>
        key === 'mysql'
          ? `${one(`update s left join ${table} using (k) set ${table}.v = 8`, `delete ${table} from s natural left join ${table}`)} where s.v = 1`
          : `delete from ${table} where k in (select k from s left join ${one(...TABLES)} o using (k) where o.v is null)`,
      () =>
        key === 'mysql'
          ? `update ${table} ${one('', 'left')} join ${one(...TABLES)} o on o.k = ${table}.v set ${table}.k = 7 where o.v is null or o.v > 1`
          : `update ${table} set k = 7 from ${one(...TABLES)} o where o.k = ${table}.v or o.v = 9`,
    );
  return { query, write };
}
