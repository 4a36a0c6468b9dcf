import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { handledTypesOf, handlerCode, isTypeHandler } from '../src/handlers/handlers.js';
import { TsModule } from '../src/output/ts-module.js';
import { jsonHandler, jsonSetHandler } from '../templates/json-handler.js';
import { conversionOf, written } from './examples-support.js';

const IMPORTS = `import java.util.*; import java.sql.*; import org.apache.ibatis.type.*; import com.google.gson.Gson;
import com.fasterxml.jackson.databind.ObjectMapper; import com.alibaba.fastjson.JSON; import cn.hutool.json.JSONUtil;
import com.baomidou.mybatisplus.extension.handlers.JacksonTypeHandler;
import com.baomidou.mybatisplus.extension.handlers.AbstractJsonTypeHandler;\n`;
const PLACE = { file: 'Item.java', line: 7 };

const SHARED = {
  Base: `${IMPORTS} public abstract class Base<T> extends BaseTypeHandler<T> {
    abstract String write(T value); abstract T read(String text);
    public void setNonNullParameter(PreparedStatement ps, int i, T value, JdbcType type) { ps.setString(i, write(value)); }
    public T getNullableResult(ResultSet rs, String name) { return read(rs.getString(name)); }
    public T getNullableResult(ResultSet rs, int i) { String text = rs.getString(i); return text == null ? null : this.read(text); }
    public T getNullableResult(CallableStatement cs, int i) { return null; } }`,
  Json: `${IMPORTS} public class Json { static final ObjectMapper MAPPER = new ObjectMapper();
    static String text(Object value) {
      try { return MAPPER.writeValueAsString(value); } catch (Exception e) { log.error("bad {}", value); throw new Error(e); } }
    static <T> T read(String text, Class<T> type) { if (text.isEmpty()) return null; return MAPPER.readValue(text, type); }
    static String toJson(Object value) { return Aes.encrypt(text(value)); } }`,
};

const handler = (write: string, read: string, more = '') =>
  `class H extends Base<List<String>> { ${more}
    String write(List<String> value) { ${write} } List<String> read(String text) { ${read} } }`;
const WRITE = 'return JSON.toJSONString(value);';
const READ = 'return JSON.parseArray(text, String.class);';

async function convert(source: string, name = 'shop.H') {
  const conversion = await conversionOf({ ...SHARED, H: IMPORTS + source });
  const code = handlerCode(conversion, new TsModule('use.ts'), name, PLACE);
  return { conversion, code, findings: conversion.report.findings };
}

describe('a type handler', () => {
  it.each([
    ['Fastjson', handler(WRITE, READ)],
    ['Gson', handler('return gson.toJson(value);', 'return new Gson().fromJson(text, List.class);', 'Gson gson;')],
    ['Hutool', handler('return JSONUtil.toJsonStr(value);', 'return JSONUtil.toList(JSONUtil.parseArray(text), T);')],
    ["the project's class", handler('return Json.text(value);', 'return Json.read(text, List.class);')],
    ['an empty default', handler(WRITE, `if (text == null) return new ArrayList<>(); ${READ}`)],
    [
      'a choice of classes',
      handler(
        'return Json.text(value);',
        'switch (text) { case "a": return Json.read(text, A.class); default: throw new Error("a;b"); }',
      ),
    ],
    ["MyBatis-Plus's", 'class H extends JacksonTypeHandler { H(Class<?> type) { super(type); } }'],
    [
      "MyBatis-Plus's base",
      `class H extends AbstractJsonTypeHandler<Object> {
        Object parse(String text) { ${READ} } String toJson(Object value) { ${WRITE} } }`,
    ],
  ])('is JSON with %s', async (_name, source) => {
    const { code, findings } = await convert(source);
    expect(code).toBe('jsonHandler');
    expect(findings).toMatchObject([{ severity: 'note', file: 'src/main/java/shop/H.java' }]);
  });

  it.each([
    ['encrypts', handler('return Aes.encrypt(JSON.toJSONString(value));', READ)],
    ['encrypts in a method named toJson', handler('return Json.toJson(value);', READ)],
    ['decrypts', handler(WRITE, `if (text.startsWith("x")) text = Aes.decrypt(text); ${READ}`)],
    [
      'splits old values',
      handler(WRITE, `try { ${READ} } catch (Exception e) { return Arrays.asList(text.split(",")); }`),
    ],
    ['adds a prefix', handler('return "v1" + JSON.toJSONString(value);', READ)],
    ['sorts', handler(`Collections.sort(value); ${WRITE}`, READ)],
    ['loops', handler(`for (String each : value) check(each); ${WRITE}`, READ)],
    ['encodes twice', handler('return JSON.toJSONString(JSON.toJSONString(value));', READ)],
    ['fills a default', handler(WRITE, `List<String> l = new ArrayList<>(); l.add(text); if (old) return l; ${READ}`)],
    ['renames keys', handler(WRITE, READ, 'static { config.naming = PropertyNamingStrategy.SnakeCase; }')],
    [
      'overrides a JSON one',
      'class H extends JacksonTypeHandler { String toJson(Object o) { return zip(super.toJson(o)); } }',
    ],
    ['extends an unknown one', 'class H extends com.other.JsonTypeHandler {}'],
  ])('is not JSON if it %s', async (_name, source) => {
    const { code, findings } = await convert(source);
    expect(code).toBe('H');
    expect(findings).toMatchObject([{ severity: 'todo' }]);
  });

  it('that is not converted loads, and fails when it is used', async () => {
    const { conversion } = await convert('', 'other.Secret');
    const { Secret } = await import(join(written(conversion), 'handlers/other/Secret.ts'));
    expect(() => Secret.toDatabase('a')).toThrow(/other.Secret is not among the sources.*Item.java:7/);
    expect(() => Secret.fromDatabase('a')).toThrow(/handlers\/other\/Secret.ts/);
  });

  it("keeps its name if it is one of MyBatis's", async () => {
    const name = 'org.apache.ibatis.type.EnumOrdinalTypeHandler';
    expect(await convert('', name)).toMatchObject({ code: `'${name}'`, findings: [] });
  });

  it('says what it is registered for', async () => {
    const { conversion, code } = await convert(`${handler(WRITE, READ).replaceAll('List<', 'Set<')}
      @MappedTypes({ Long[].class, H.class }) @MappedJdbcTypes(JdbcType.VARCHAR) class M extends Base<Object> {}`);
    const handlers = conversion.sources.types.filter((type) => isTypeHandler(conversion, type));
    expect(handlers.map((type) => handledTypesOf(conversion, type))).toEqual([
      { javaTypes: ['java.util.Set'], jdbcTypes: [] },
      { javaTypes: ['java.lang.Long[]', 'shop.H'], jdbcTypes: ['VARCHAR'] },
    ]);
    expect(code).toBe('jsonSetHandler');
  });
});

describe('the JSON handler', () => {
  const column = { name: 'facts', type: 'string' } as never;

  it('keeps every digit of a long, and reads blank text as null', () => {
    const text = '{"ids":[9007199254740993,-1,1.5e+300],"note":"\\" 9007199254740993"}';
    const value = { ids: [9007199254740993n, -1, 1.5e300], note: '" 9007199254740993' };
    expect(jsonHandler.fromDatabase(text, column)).toEqual(value);
    expect(jsonHandler.toDatabase(value, undefined)).toBe(text);
    expect(jsonHandler.fromDatabase(' ', column)).toBeNull();
    expect(() => jsonHandler.fromDatabase('{secret', column)).toThrow(/^It is not JSON\.$/);
  });

  it('stores a Set as an array', () => {
    expect(jsonSetHandler.fromDatabase(jsonSetHandler.toDatabase(new Set([1]), undefined), column)).toEqual(
      new Set([1]),
    );
  });
});
