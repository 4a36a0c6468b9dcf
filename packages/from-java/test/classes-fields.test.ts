import { fieldTypesOf } from '@tybatis/core';
import { expect, test } from 'vitest';
import { converted } from './classes-support.js';

test('a class has its own and inherited fields, starting as they do in Java', async () => {
  const { loaded, findings, counts, compile } = await converted({
    Base: 'public abstract class Base<ID> { protected ID id; String note; Integer rank; Base() { note = "none"; } }',
    State: 'public enum State { /** Not paid. */ OPEN, PAID }',
    Order: `/** An order. */ public class Order extends Base<Long> {
      public static final int LIMIT = 2 * 5; static final String MARK = "it's";
      int count; boolean isGift; char grade; Boolean paid = Boolean.TRUE; Integer limit = LIMIT; double rate = -1.5;
      long big = 9007199254740993L; BigDecimal total = BigDecimal.ZERO, fee = new BigDecimal("1.50");
      State state = State.OPEN; Date made = new Date(); List<Line> lines = new ArrayList<>(4); String rank;
      Set<String> tags = new HashSet<>(); Map<String, Object> extra = new HashMap<>(); Line first = new Line();
      String token = Tokens.next(); org.geo.Point at, to; String constructor;
      public Order() { super(); this.count = 1; setNote(MARK); }
      public static class Line extends Part { byte[] image; }
      public static class Part { Short size; }
    }`,
  });
  const { Order, Line, State } = loaded;
  expect({ ...new Order() }).toEqual({
    ...{ id: null, note: "it's", rank: null, count: 1, isGift: false, grade: '\0', paid: true, limit: 10, rate: -1.5 },
    ...{ big: 9007199254740993n, total: '0', fee: '1.50', state: State.OPEN, made: expect.any(Date), lines: [] },
    ...{ tags: new Set(), extra: {}, first: new Line(), token: null, at: null, to: null, constructor: null },
  });
  expect([Order.LIMIT, Order.MARK, new Line().size]).toEqual([10, "it's", null]);
  expect(Object.fromEntries(fieldTypesOf(Order))).toMatchObject({
    id: { javaType: 'long' },
    count: { javaType: 'int', primitive: true },
    state: { javaType: 'shop.State' },
    lines: { javaType: 'list', ofType: 'shop.Order$Line' },
  });
  expect(findings).toEqual([
    expect.stringMatching(/^note Order.rank hides a field/),
    'todo The initializer of Order.token is not carried over, so it starts as null.',
    expect.stringMatching(/^todo org.geo.Point is not among the sources/),
  ]);
  expect(counts).toEqual({ classes: 4, enums: 1 });
  expect(compile('new shop.Order().id = 1n;\nnew shop.Order().state = "LOST";')).toMatch(/^\S*use.ts\(3,[^\n]*\n$/);
});

test('a superclass that the sources lack is reported, and maps and lists are extended', async () => {
  const { loaded, findings } = await converted({
    Paged: 'public class Paged extends org.lib.Page { String name; }',
    Row: 'public class Row extends HashMap<String, Object> { public Row put(String k, Object v) { super.put(k, v); return this; } }',
    Lower:
      'public class Lower extends Row { public Row put(String k, Object v) { return super.put(k.toLowerCase(), v); } }',
    Names: 'public class Names extends ArrayList<String> {}',
  });
  expect(new loaded.Row().set('a', 1).get('a')).toBe(1);
  expect(() => new loaded.Lower().set('A', 1)).toThrow(/Lower.put\(\) has logic.*Lower.java:2/);
  expect(new loaded.Names()).toBeInstanceOf(Array);
  expect(findings).toEqual([
    expect.stringMatching(/Lower.put/),
    expect.stringMatching(/^todo Paged extends org.lib.Page/),
  ]);
});

test('getters that a mapper uses are carried over, or fail when they are read', async () => {
  const { loaded, findings, compile } = await converted({
    Rules: `public class Rules { static boolean isRoot(Long id) { return id != null && 1L == id; }
      public static boolean isShort(String text) { return text.length() < 3; } }`,
    User: `@Data public class User {
      Long id; Integer page, size; String name, secret, isPk, uName; boolean isActive; Map<String, Object> params;
      public Map<String, Object> getParams() { if (params == null) { params = new HashMap<>(); } return params; }
      public boolean isAdmin() { return Rules.isRoot(this.id); }
      public Integer getSize() { return size == null ? 10 : size; }
      public int getOffset() { if (page < 1) return 0; int before = page - 1; return before * getSize(); }
      public String getPattern() { return "%" + name.trim() + "%"; }
      public String getSecret() { return Crypto.hash(secret); }
      public String getDigest() { return Crypto.hash(name); }
      public String getUnused() { return Crypto.hash(name); }
      public String getIsPk() { return isPk; }
      public boolean isPk() { return "1".equals(isPk); }
      public void setName(String name) { this.name = name == null ? null : name.trim(); }
    }`,
    Users: `interface Users { @Select({"<if test='u.isAdmin() and @shop.Rules@isShort(u.name)'>#{u.offset} #{u.size}",
      "#{u.pattern} #{u.secret} #{u.digest} #{u.isPk} #{u.UName}</if>"}) int count(@Param("u") User u); }`,
  });
  const user = Object.assign(new loaded.User(), {
    id: 1n,
    page: 3,
    name: ' a ',
    secret: 's',
    active: true,
    UName: 'u',
  });
  expect([user.isAdmin(), user.size, user.getOffset(), user.getPattern()]).toEqual([true, 10, 20, '%a%']);
  expect([user.params, user.isActive, user.uName, user.isPk, user.getUnused]).toEqual([{}, true, 'u', null, undefined]);
  expect(Object.assign(user, { size: 5 }).getOffset()).toBe(10);
  expect(loaded.Rules.isShort('ab')).toBe(true);
  expect(() => new loaded.User().getOffset()).toThrow('null');
  expect(() => user.secret).toThrow(/User.getSecret\(\) is not carried over.*User.java:9/);
  expect(() => user.getDigest()).toThrow(/User.getDigest\(\) is not carried over/);
  expect(JSON.parse(JSON.stringify(Object.assign(user, { id: 1 })))).toMatchObject({ size: 5, _secret: 's' });
  expect(findings.map((finding) => finding.slice(0, 25))).toEqual([
    'todo User.getSecret() is ',
    'todo User.getDigest() is ',
    'note In User, text is kep',
  ]);
  expect(compile()).toBe('');
});

test("what a mapper reads of a class is asked of its base, and not of the base's other subclasses", async () => {
  const { loaded, findings } = await converted({
    Base: 'public class Base { int page = 2; public int getOffset() { return page * 10; } }',
    Read: 'public class Read extends Base { String label; }',
    Other: 'public class Other extends Base { public String getLabel() { return Labels.next(); } }',
    Reads: 'interface Reads { @Select("#{label} #{offset}") int count(Read read); }',
  });
  expect([new loaded.Read().getOffset(), new loaded.Other().getLabel, findings]).toEqual([20, undefined, []]);
});
