import { Configuration, tag, UnsafeSubstitutionError } from '@tybatis/core';
import { mysqlSyntax, postgresSyntax, sqliteSyntax, tokenize } from '@tybatis/sql';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fuzzRuns } from './support/fuzz-runs.js';

function render(sql, syntax, parameter) {
  const configuration = new Configuration({
    environment: { dataSource: { dialect: { name: syntax.name, syntax, maxParameters: 100 } } },
    mappers: [{ namespace: 't', statements: [{ id: 's', kind: 'select', sql }] }],
  });
  return configuration.getMappedStatement('t.s').getBoundSql(parameter).sql;
}

/** What each § of the SQL stands in. No value holds one, so they show how the author's own text is read. */
function reading(sql, syntax) {
  return tokenize(sql, syntax).flatMap(({ kind, text }) => {
    const place = /comment|string|quoted/i.test(kind) ? kind : 'code';
    return Array.from(text.matchAll(/§/g), () => place);
  });
}

const soup = (pieces, maxLength) => fc.array(fc.constantFrom(...pieces), { maxLength }).map((list) => list.join(''));
const holes = ['${a}', '${b}', '${a}${b}', '-${a}', '${b}-', '$${a}$', "${b}'", '\\ ${a}'];
const text = soup(
  [...`'"\`[]/*-$E1 \n`, '\\\\ ', "\\'", '--', '-- ', '/*', '*/', '$a$', '# ', ' § ', ' § ', ...holes],
  8,
);
const affix = fc.constantFrom('', ',', "'", '-', '/*', '*/', '"');
const node = fc.oneof(
  text,
  text.map((body) => tag('if', { test: 'true' }, body)),
  fc.tuple(text, affix, affix).map(([body, prefix, suffix]) => tag('trim', { prefix, suffix }, `${body} §`)),
  fc
    .tuple(text, affix, affix)
    .map(([body, open, separator]) => tag('foreach', { collection: '{1, 2}', open, separator }, `${body} §`)),
);
const value = fc.oneof(
  fc.constantFrom(-1, -0.5, 1e-7, '', ' ', ' 1', '-1', 'a', 'E', 'M', 'a, -1', null),
  soup([...`-aE1 .,'"$#*/\\\n`], 3),
);

describe.each([sqliteSyntax, postgresSyntax, mysqlSyntax])('${} in $name', (syntax) => {
  it('never opens or closes a comment or a string, whatever value the guard admits', () => {
    const property = fc.property(fc.array(node, { maxLength: 3 }), value, value, (nodes, a, b) => {
      const script = ['§', ...nodes, '§'];
      let sql: string;
      try {
        sql = render(script, syntax, { a, b });
      } catch (error) {
        if (error instanceof UnsafeSubstitutionError) return;
        throw error;
      }
      expect(reading(sql, syntax)).toEqual(reading(render(script, syntax, { a: ' 0 ', b: ' 0 ' }), syntax));
    });
    fc.assert(property, fuzzRuns(500));
  });

  it.each([
    ['a comment further on the line', ['1-${a} and § -- note']],
    ['a string that an earlier tag opened', [tag('if', { test: 'true' }, "'"), "' = 1-${a} and § '"]],
  ])('keeps -1 from a minus sign despite %s', (_name, script) => {
    expect(reading(render(script, syntax, { a: -1 }), syntax)).toEqual(['code']);
  });

  it('adds no space where none is needed', () => {
    expect(render("t_${a} '--${b}' 1-${a}", syntax, { a: 7, b: -1 })).toBe("t_7 '---1' 1-7");
  });
});

it.each([1, ' 1', ''])('keeps --${} a subtraction in MySQL, given %j', (a) => {
  expect(reading(render('2--${a} and §', mysqlSyntax, { a }), mysqlSyntax)).toEqual(['code']);
});

describe("${} and the mapper's own literals", () => {
  const OWN = 'lower(own)';
  const literal = `'${OWN}'`;
  // `theirs` is the caller's. `isOwn` says whether the value holds nothing of it.
  const { term } = fc.letrec((tie) => {
    const pair = fc.tuple(tie('term'), tie('term'));
    const choice = (write) => pair.map(([a, b]) => ({ source: write(a.source, b.source), isOwn: a.isOwn }));
    const mix = (write) => pair.map(([a, b]) => ({ source: write(a.source, b.source), isOwn: a.isOwn && b.isOwn }));
    return {
      term: fc.oneof(
        { maxDepth: 3 },
        fc.constantFrom({ source: literal, isOwn: true }, { source: 'theirs', isOwn: false }),
        choice((a, b) => `(yes ? ${a} : ${b})`),
        choice((a, b) => `(${b} or ${a})`),
        choice((a, b) => `{${b}, ${a}}[one]`),
        choice((a, b) => `new String[] {${b}, ${a}}.get(one)`),
        choice((a, b) => `#{1: ${b}, 2: ${b}, 1: ${a}}[one]`),
        mix((a, b) => `(${a} + ${b})`),
        mix((a, b) => `${a}.concat(${b}).trim()`),
        mix((a, b) => `'x'.replace('x', ${a} + ${b})`),
        mix((a, b) => `@String@join(' ', {${a}, ${b}})`),
      ),
    };
  });
  const bind = (name, value) => tag('bind', { name, value });
  const loop = (collection, ...body) => tag('foreach', { collection, item: 'v', index: 'k' }, ...body);
  const ways = [
    (source) => [bind('v', source), '${v}'],
    (source) => [bind('v', literal), bind('v', source), bind('w', 'v'), '${w}'],
    (source) => [bind('v', source), loop(`{${literal}, theirs}`), '${v}'],
    (source) => [bind('v', literal), loop(`{${literal}, ${source}}`, '${v}')],
    (source) => [bind('all', `#{1: ${source}}`), loop('all', '${v}')],
    (source) => [loop(`#{${source}: 1}`, '${k}')],
  ];

  it("splices what the mapper wrote, and nothing with a caller's text in it, even an equal one", () => {
    const callers = fc.constantFrom(OWN, OWN + OWN, '1; drop table t');
    const property = fc.property(term, fc.constantFrom(...ways), callers, ({ source, isOwn }, way, theirs) => {
      const splice = () => render(way(source), sqliteSyntax, { theirs, yes: true, one: 1 });
      if (isOwn) expect(splice()).toContain(OWN);
      else expect(splice).toThrow(UnsafeSubstitutionError);
    });
    fc.assert(property, fuzzRuns(500));
  });

  it('does not trust a text for having been spliced before', () => {
    const script = [`\${${literal}} `, tag('if', { test: 'theirs != null' }, '${theirs}')];
    expect(render(script, sqliteSyntax, {})).toBe(OWN);
    expect(() => render(script, sqliteSyntax, { theirs: OWN })).toThrow(UnsafeSubstitutionError);
  });

  it.each([[loop('all', '${v}')], ['${all[0]}'], ['${all.toString()}']])(
    "does not trust what a caller's method put in the mapper's list (%#)",
    (use) => {
      const script = [bind('all', `{${literal}}`), bind('done', 'helper.change(all)'), use];
      const helper = { change: (list) => list.fill('upper(theirs)') };
      expect(() => render(script, sqliteSyntax, { helper })).toThrow(UnsafeSubstitutionError);
    },
  );

  it("does not let a caller's numbers cut a literal", () => {
    expect(() => render([`\${${literal}.substring(n)}`], sqliteSyntax, { n: 5 })).toThrow(UnsafeSubstitutionError);
  });
});
