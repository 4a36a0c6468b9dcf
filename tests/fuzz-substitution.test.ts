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
