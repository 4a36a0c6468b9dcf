import { ParameterError, raw, UnsafeSubstitutionError } from '@tybatis/core';
import { LambdaQueryWrapper, QueryWrapper } from '@tybatis/crud';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { onDatabases } from '../../../tests/support/databases.js';
import { fuzzRuns } from '../../../tests/support/fuzz-runs.js';
import { change, idsOf, openPeople, query } from './support.js';

const XML = '<select id="find" resultType="map">select ${w.sqlSelect} from people ${w.customSqlSegment}</select>';

onDatabases((database) => {
  const pieces = [
    ...`'"\`\\%_!?;()[]., \n=*é`,
    '--',
    '/*',
    '*/',
    '#',
    '${a}',
    '#{a}',
    '{0}',
    '$1',
    '$&',
    ' or ',
    'age',
    'id',
    '1',
    'null',
    'true',
  ];
  const text = fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 5 }).map((list) => list.join(''));

  it("keeps a caller's value out of the SQL, and finds it again as text", async () => {
    const { mapper, sent, factory } = await openPeople(database, { xml: XML });
    async function sqlFor(given) {
      const value = `<${given}>`;
      const person = { homeCity: value };
      await mapper.insert(person);
      const wrapper = query()
        .select('id')
        .eq('homeCity', value)
        .like('homeCity', given)
        .likeRight('homeCity', value)
        .in('homeCity', [value])
        .between('homeCity', value, value)
        .apply(raw('home_city = {0}'), value);
      expect(idsOf(await mapper.selectList(wrapper))).toEqual([person.id]);
      expect(idsOf(await factory.selectList('find', { w: wrapper }))).toEqual([person.id]);
      await mapper.update(change().set('userName', value).setSql(raw('home_city = {0}'), value).eq('id', person.id));
      expect(await mapper.delete(query().likeLeft('userName', value))).toBe(1);
      return sent();
    }
    const plain = await sqlFor('plain');
    await fc.assert(
      fc.asyncProperty(text, async (given) => {
        expect(await sqlFor(given)).toEqual(plain);
      }),
      fuzzRuns(60),
    );
  });

  it("lets a caller's text into the SQL only as a quoted name", async () => {
    const { factory } = await openPeople(database, { xml: XML });
    const render = (w) => factory.configuration.getMappedStatement('t.find').getBoundSql({ w }).sql;
    const uses = [
      (w, name) => w.eq(name, 1),
      (w, name) => w.isNull(name),
      (w, name) => w.in(name, [1]),
      (w, name) => w.like(name, 'a'),
      (w, name) => w.select(name),
      (w, name) => w.groupBy(name),
      (w, name) => w.orderByDesc(name),
      (w, name) => w.apply(name),
      (w, name) => w.last(name),
    ];
    const shape = (sql) => sql.replace(/(["`])[\p{L}\p{N}_]+\1(\.\1[\p{L}\p{N}_]+\1)*/gu, 'NAME');
    let accepted = 0;
    fc.assert(
      fc.property(
        text,
        fc.constantFrom(...uses),
        fc.constantFrom(QueryWrapper, LambdaQueryWrapper),
        (name, use, Wrapper) => {
          let sql: string;
          try {
            sql = render(use(new Wrapper().select('id'), name));
          } catch (error) {
            return error instanceof UnsafeSubstitutionError || error instanceof ParameterError;
          }
          accepted++;
          // A list with commas is as many names.
          const harmless = name.replace(/[^,]+/g, 'age');
          return shape(sql) === shape(render(use(new Wrapper().select('id'), harmless)));
        },
      ),
      { ...fuzzRuns(3000), examples: [['é,true', (w, name) => w.groupBy(name), QueryWrapper]] },
    );
    expect(accepted).toBeGreaterThan(10);
  });
});
