import { describe, expect, it } from 'vitest';
import { read, shown } from './java-support.js';

describe('declarations', () => {
  it('reads methods, with their parameters, annotations and Javadoc', async () => {
    const { type } = await read({
      'M.java': `package p; import java.util.*; import org.apache.ibatis.annotations.*;
        interface M<T> {
          /**
           * Finds them.
           * @param ids which
           */
          @Select({"a", /* and */ "b"}) @Options(timeout = 1)
          <K extends T> Map<K, ? extends List<?>>[] find(@Param("a") int ids[], final String... names);
        }`,
    });
    const [find] = type('p.M').methods;
    expect(find).toMatchObject({
      doc: 'Finds them.\n@param ids which',
      modifiers: ['public', 'abstract'],
      place: { file: 'M.java', line: 8 },
      typeParameters: [{ name: 'K', bound: { name: 'T', isVariable: true } }],
      annotations: [
        {
          name: 'org.apache.ibatis.annotations.Select',
          values: { value: { items: [{ value: 'a' }, { value: 'b' }] } },
        },
        { values: { timeout: { value: 1 } } },
      ],
      parameters: [
        { name: 'ids', type: { name: 'int', dimensions: 1 }, annotations: [{ values: { value: { value: 'a' } } }] },
        { name: 'names', type: { name: 'java.lang.String', dimensions: 0 }, isVarargs: true },
      ],
    });
    expect(shown(find.returns)).toBe("java.util.Map<'K,java.util.List<java.lang.Object>>[]");
  });

  it('reads records, sealed types and enums', async () => {
    const { type, fieldTypes, findings } = await read({
      'S.java': `sealed interface S permits S.R, S.E {
        record R(@Id Long id, String... tags) implements S { R { check(id); } static int count, all[]; }
        enum E implements S { /** On. */ ON(1) {}, OFF(-1); final int code; E(int code) { this.code = code; } } }`,
    });
    expect(findings).toEqual([]);
    expect(fieldTypes('S$R')).toEqual(['java.lang.Long', 'java.lang.String[]', 'int', 'int[]']);
    expect(type('S.R').constructors[0].parameters).toHaveLength(2);
    expect(type('S.E')).toMatchObject({
      modifiers: ['public', 'static'],
      interfaces: [{ name: 'S' }],
      constants: [{ name: 'ON', doc: 'On.', args: [{ value: 1 }] }, { name: 'OFF' }],
      fields: [{ name: 'code' }],
    });
  });

  it('reads a body when asked, and tells variables from types', async () => {
    const { type } = await read({
      'A.java': `import static java.lang.Math.max;
        class A { int Size; int f(int Math) { int n = max(Size, Math.x); if (n > 0) return java.util.List.of(); else throw e; } }`,
    });
    expect(type('A').methods[0].body?.statements()).toMatchObject([
      {
        kind: 'local',
        value: {
          target: { type: { name: 'java.lang.Math' } },
          args: [{ kind: 'name' }, { kind: 'member', target: { kind: 'name' } }],
        },
      },
      { kind: 'if', yes: [{ value: { target: { type: { name: 'java.util.List' } } } }], no: [{ kind: 'throw' }] },
    ]);
  });
});

describe('names', () => {
  it("resolves them in Java's order", async () => {
    const { fieldTypes } = await read({
      'A.java': `package p; import q.Both; import q.Line; import q.*; import java.sql.*; import java.util.*;
        import java.util.Date; import static q.Base.Static;
        class A<T> extends Base { Line a; Both b; Own c; Wild d; Date e; Timestamp f; Record g; T h; Map.Entry<T, Gone> i;
          A.Line j; Static k; Hidden l; class In { Line a; T b; } }
        class Both {} class Own {} class Record {} class Hidden {}`,
      'Base.java': `package q; class Base { class Line {} static class Static {} private class Hidden {} }
        class Line {} class Own {} class Wild {}`,
    });
    expect(fieldTypes('p.A').join(' ')).toBe(
      "q.Base.Line q.Both p.Own q.Wild java.util.Date java.sql.Timestamp p.Record 'T java.util.Map.Entry<'T,Gone> " +
        'q.Base.Line q.Base.Static p.Hidden',
    );
    expect(fieldTypes('p.A.In')).toEqual(['q.Base.Line', "'T"]);
  });

  it('gives ancestors in terms of the type that is asked about', async () => {
    const { sources, type } = await read({
      'A.java': `interface A extends B<String>, Lib {} interface B<T> extends C<T[], Long>, Lib {}
        interface C<T, K extends Number> { K one(T t); } interface Raw extends C {}`,
    });
    const ancestors = sources.ancestorsOf(type('A'));
    expect(ancestors.map(({ ref }) => shown(ref))).toEqual([
      'B<java.lang.String>',
      'Lib',
      'C<java.lang.String[],java.lang.Long>',
    ]);
    const [{ returns }] = type('C').methods;
    expect(ancestors[2].substitute(returns).name).toBe('java.lang.Long');
    expect(sources.ancestorsOf(type('Raw'))[0].substitute(returns).name).toBe('java.lang.Number');
  });
});

describe('constants', () => {
  it.each([
    ['1 + 2 + "a" + 1 + 2', '3a12'],
    ["'a' + 1 + \"\" + 'b'", '98b'],
    ['7 / 2 + 0x10 + 010 + 0b1 + 1_000', 1028],
    ['7 / 2.0', 3.5],
    ['"" + 1d + 9007199254740993L', '1.09007199254740993'],
    ['9007199254740993L', undefined],
    ['Integer.MAX_VALUE + 1', -(2 ** 31)],
    ['TABLE + q.Sql.ALL + Sql.In.X + OWN', 'tselect txo'],
    ['Sql.LOOP', undefined],
    ['Sql.changing', undefined],
    ['call()', undefined],
    ['"""\n    a \\\n    b  \n\n      "c"\\s\n    """', 'a b\n\n  "c" \n'],
  ])('works out %s', async (expression, value) => {
    const { constants } = await read({
      'A.java': `import q.Sql; import static q.Sql.*; interface A extends B { Object X = ${expression}; }
        interface B { String OWN = "o"; }`,
      'Sql.java': `package q; class Sql { static final String TABLE = "t", ALL = "select " + TABLE, LOOP = Sql.LOOP + 1;
        static String changing = "c"; interface In { String X = "x"; } }`,
    });
    expect(constants('A')).toEqual([value]);
  });

  it('takes very deep expressions', async () => {
    const numbers = Array.from({ length: 5000 }, (_, i) => i);
    const { constants, findings, type } = await read({
      'A.java': `interface A { String S = ${numbers.map((i) => `"${i}"`).join(' + ')}, N = "" + ${numbers.join(' + ')},
        P = ${'('.repeat(5000)}1${')'.repeat(5000)}, C = a${'.b()'.repeat(5000)}, F = a${'.b'.repeat(5000)};
        default void f() { ${'if (a) b(); else '.repeat(2000)} c(); } }`,
    });
    expect(findings).toEqual([]);
    expect(constants('A')).toEqual([numbers.join(''), numbers.join(''), undefined, undefined, undefined]);
    expect(type('A').methods[0].body?.statements()).toHaveLength(1);
  });
});
