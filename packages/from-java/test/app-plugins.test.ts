import type { SqlSessionFactory } from '@tybatis/core';
import { withTenant } from '@tybatis/plugin-sql-rewrite';
import { expect, test } from 'vitest';
import { convert, javaFiles, mapperXml, RESOURCES } from './app-support.js';

const PLUS = 'import com.baomidou.mybatisplus.annotation.*; import java.util.Date;';

test('carries plugins over, and warns of those that restrict rows until they are supplied', async () => {
  const { open, read, warnings } = await convert({
    ...javaFiles({
      Setup: `class Setup { MybatisPlusInterceptor plugins() {
        MybatisPlusInterceptor all = new MybatisPlusInterceptor();
        all.addInnerInterceptor(new TenantLineInnerInterceptor(new Tenants()));
        all.addInnerInterceptor(new PaginationInnerInterceptor());
        all.addInnerInterceptor(new BlockAttackInnerInterceptor());
        // all.addInnerInterceptor(new IllegalSQLInnerInterceptor());
        return all; } }`,
      Scope: 'import org.apache.ibatis.plugin.*; @Intercepts({}) class Scope implements Interceptor {}',
    }),
    [`${RESOURCES}/a.xml`]: mapperXml(
      'a',
      `<update id="make">create table t as select 1 as tenant_id union select 2</update>
       <select id="all" resultType="int">select tenant_id from t</select><delete id="wipe">delete from t</delete>`,
    ),
  });
  expect(read('REPORT.md')).toMatch(/by hand\n\n### Access to rows is NOT restricted.*\(2\)/);
  const plain = await open();
  expect(warnings.map((each) => each.split(' ')[2]).sort()).toEqual(['Scope', 'TenantLineInnerInterceptor']);
  await plain.update('a.make');
  await expect(plain.delete('a.wipe')).rejects.toMatchObject({ name: 'SqlRefusedError' });

  warnings.length = 0;
  const filtered = await open({ url: ':memory:', tenant: { exemptStatements: 'a.make' }, handledPlugins: ['Scope'] });
  await filtered.update('a.make');
  expect([await withTenant(2, () => filtered.selectList('a.all')), warnings]).toEqual([[2], []]);
});

async function notesWith(insertFill: string) {
  const converted = await convert({
    ...javaFiles({
      Note: `${PLUS} @TableName("note") public class Note { @TableId Long id;
        @TableField(fill = FieldFill.INSERT) Date madeAt; @TableField(fill = FieldFill.INSERT) String state;
        @TableField(fill = FieldFill.INSERT) String creator; }`,
      Notes: 'public interface Notes extends com.baomidou.mybatisplus.core.mapper.BaseMapper<Note> {}',
      Filler: `${PLUS} class Filler implements MetaObjectHandler { static final String STATE = "state";
        public void insertFill(MetaObject meta) { Date now = new Date(); ${insertFill} }
        public void updateFill(MetaObject meta) {} }`,
    }),
    [`${RESOURCES}/a.xml`]: mapperXml(
      'a',
      '<update id="make">create table note (id bigint, made_at timestamp, state text, creator text)</update>',
    ),
  });
  async function insert(options = {}) {
    const factory: SqlSessionFactory = await converted.open({ url: ':memory:', ...options });
    await factory.update('a.make');
    const notes = factory.getMapper<{ insert(note: object): Promise<number>; selectList(): Promise<object[]> }>(
      (await converted.load()).Notes,
    );
    await notes.insert({});
    return (await notes.selectList())[0];
  }
  return { insert, warnings: converted.warnings };
}

test("fills times and constants, and leaves the user's fields with a warning", async () => {
  const { insert, warnings } = await notesWith(`strictInsertFill(meta, "madeAt", Date.class, now);
    if (getFieldValByName(STATE, meta) == null) setFieldValByName(STATE, "new", meta);
    if (Login.user() != null) setFieldValByName("creator", Login.user(), meta);`);
  expect(await insert()).toEqual({ id: expect.any(BigInt), madeAt: expect.any(Date), state: 'new', creator: null });
  expect(warnings).toEqual([expect.stringMatching(/creator.*Filler.java:2/)]);
  const fill = ({ property }: { property: string }) => (property === 'creator' ? 'ann' : undefined);
  expect(await insert({ fill })).toMatchObject({ state: 'new', creator: 'ann' });
});

test.each([
  'setFieldValByName(STATE, Codes.next(), meta);',
  'if (Shop.isOpen()) setFieldValByName(STATE, "open", meta);',
  'String state = "a"; if (Shop.isOpen()) state = "b"; setFieldValByName(STATE, state, meta);',
  'for (String name : names) setFieldValByName(name, now, meta);',
])('a write fails where the handler has %s', async (code) => {
  await expect((await notesWith(code)).insert()).rejects.toThrow('Filler.java:2');
});
