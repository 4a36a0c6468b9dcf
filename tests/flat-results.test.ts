import { ResultMappingError } from '@tybatis/core';
import { describe, expect, it } from 'vitest';
import { openApp, recordingLogger } from './support/app.js';

async function rows(attributes: string, select: string, { xml = '', ...options } = {}) {
  const factory = await openApp({
    xml: `${xml}<select id="s" ${attributes}><![CDATA[${select}]]></select>`,
    ...options,
  });
  return factory.selectList('s');
}

const camel = { settings: { mapUnderscoreToCamelCase: true } };

describe('scalars', () => {
  it.each([
    ['int', "'12'", 12],
    ['java.lang.Long', '9007199254740993', 9007199254740993n],
    ['string', '12', '12'],
    ['_boolean', '1', true],
    ['double', "'1.5'", 1.5],
    ['java.math.BigDecimal', '1.5', '1.5'],
    ['date', "'2024-02-29 13:05:00'", new Date('2024-02-29T13:05:00Z')],
    ['java.time.LocalDate', "'2024-02-29 13:05:00'", '2024-02-29'],
    ['int', 'null', null],
  ])('%s reads %s', async (type, literal, expected) => {
    expect(await rows(`resultType="${type}"`, `select ${literal}, 'ignored'`)).toEqual([expected]);
  });
});

describe('plain objects', () => {
  it('take every column by label, NULLs included; of two equal labels the first', async () => {
    expect(await rows('resultType="com.shop.User"', 'select 1 as Id, null as nick, 2 as Id')).toStrictEqual([
      { Id: 1, nick: null },
    ]);
  });

  it('turn labels to camel case, unless they are maps', async () => {
    const select = 'select 1 as USER_NAME, 2 as user_age, 3 as homeTown, 4 as ID';
    expect(await rows('resultType="User"', select, camel)).toEqual([{ userName: 1, userAge: 2, homeTown: 3, id: 4 }]);
    expect(await rows('resultType="map"', select, camel)).toEqual([{ USER_NAME: 1, user_age: 2, homeTown: 3, ID: 4 }]);
  });

  it('nest dotted labels, which NULLs alone do not create', async () => {
    const select = 'select 1 as "a.b", null as "a.c", null as "d.e", 2 as "count(u.id)"';
    expect(await rows('resultType="map"', select)).toStrictEqual([{ a: { b: 1, c: null }, d: null, 'count(u.id)': 2 }]);
  });

  it('are null for a row of NULLs, unless returnInstanceForEmptyRow', async () => {
    expect(await rows('resultType="map"', 'select null as a')).toEqual([null]);
    expect(
      await rows('resultType="map"', 'select null as a', { settings: { returnInstanceForEmptyRow: true } }),
    ).toEqual([{ a: null }]);
  });

  it('keep any label as data', async () => {
    const labels = [
      'a"b',
      'c\\',
      '__proto__',
      '__proto__.polluted',
      'constructor.prototype.polluted',
      '"}; throw 1; //',
      '\u2028',
      '`$' + '{r}`',
    ];
    const select = `select ${labels.map((label, i) => `${i} as "${label.replaceAll('"', '""')}"`).join(', ')}`.replace(
      '$' + '{',
      '\\$' + '{',
    );
    const [row] = await rows('resultType="map"', select);
    expect(Object.entries(row)).toEqual(labels.map((label, i) => [label, i]));
    expect(Object.getPrototypeOf(row)).toBe(Object.prototype);
    expect({}.polluted).toBeUndefined();
  });
});

describe('classes', () => {
  class User {
    id = null;
    userName = null;
    active = false;
    note = 'unset';
  }
  const typeAliases = { User };

  it('are constructed, match fields whatever the case, and ignore the rest', async () => {
    const [user] = await rows(
      'resultType="User"',
      "select 1 as ID, 'a' as USER_NAME, 1 as active, 2 as other, 3 as __proto__",
      { typeAliases, ...camel },
    );
    expect(user).toStrictEqual(Object.assign(new User(), { id: 1, userName: 'a', active: true }));
  });

  it('report unknown columns as autoMappingUnknownColumnBehavior says', async () => {
    const logger = recordingLogger();
    const run = (behavior) =>
      rows('resultType="User"', 'select 1 as id, 2 as other', {
        typeAliases,
        logger,
        settings: { autoMappingUnknownColumnBehavior: behavior },
      });
    await run('WARNING');
    expect(logger.warnings).toEqual([expect.stringMatching(/'other' matches no field of User/)]);
    await expect(run('FAILING')).rejects.toBeInstanceOf(ResultMappingError);
  });

  it('come from the object factory', async () => {
    const objectFactory = { create: (Type, args) => Object.assign(new Type(...args), { madeBy: 'factory' }) };
    expect(await rows('resultType="User"', 'select 1 as id', { typeAliases, objectFactory })).toMatchObject([
      { id: 1, madeBy: 'factory' },
    ]);
    expect(await rows('resultType="map"', 'select 1 as id', { objectFactory })).toEqual([{ id: 1, madeBy: 'factory' }]);
  });
});

describe('simple result maps', () => {
  const xml = `<resultMap id="m" type="Thing"><id column="thing_id" property="id"/><id column="hidden"/>
    <result column="a" property="v"/><result column="b" property="v"/><result column="absent" property="absent"/></resultMap>`;

  it('auto-map the columns that they do not name, and NULL overwrites nothing', async () => {
    expect(
      await rows('resultMap="m"', 'select 1 as THING_ID, 2 as hidden, 3 as a, null as b, 4 as extra, 5 as id', { xml }),
    ).toStrictEqual([{ extra: 4, id: 1, v: 3 }]);
  });

  it('do not under autoMappingBehavior NONE', async () => {
    expect(
      await rows('resultMap="m"', 'select 1 as thing_id, 4 as extra', {
        xml,
        settings: { autoMappingBehavior: 'NONE' },
      }),
    ).toEqual([{ id: 1 }]);
  });
});
