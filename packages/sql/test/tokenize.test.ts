import {
  mysqlSyntax,
  openingAtEnd,
  postgresSyntax,
  splitAtPlaceholders,
  sqliteSyntax,
  standardSyntax,
  tokenize,
} from '@tybatis/sql';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fuzzRuns } from '../../../tests/support/fuzz-runs.js';

const syntaxes = { sqlite: sqliteSyntax, postgres: postgresSyntax, mysql: mysqlSyntax, standard: standardSyntax };
const pieces = [...`'"\`[]\\?#$ \n\r-/*;.1eEa😀`, '--', '/*', '*/', '/*!', '$a$', '$$', "E'"];
const anySql = fc
  .array(fc.oneof(fc.constantFrom(...pieces), fc.string({ maxLength: 2 })), { maxLength: 20 })
  .map((parts) => parts.join(''));

describe('tokenize', () => {
  it.each([
    [
      'standard',
      `a.b>=1.5e-3 'it''s' "x""y" ? ??`,
      [
        'word a',
        'punctuation .',
        'word b',
        'operator >=',
        'number 1.5e-3',
        "string 'it''s'",
        'quotedIdentifier "x""y"',
        'placeholder ?',
        'operator ??',
      ],
    ],
    [
      'sqlite',
      "[a?] `b?` '\\' /* /* */ ?",
      ['quotedIdentifier [a?]', 'quotedIdentifier `b?`', "string '\\'", 'comment /* /* */', 'placeholder ?'],
    ],
    ['sqlite', '--a\r?\r\n?', ['comment --a\r?', 'placeholder ?']],
    ['postgres', '--a\r?', ['comment --a', 'placeholder ?']],
    [
      'postgres',
      "e'\\'?' date'\\' $a$ $$ ? $a$ a$b$ $1",
      ["string e'\\'?'", 'word date', "string '\\'", 'string $a$ $$ ? $a$', 'word a$b$', 'word $1'],
    ],
    [
      'postgres',
      '/* /* */ ? */ a[?]',
      ['comment /* /* */ ? */', 'word a', 'punctuation [', 'placeholder ?', 'punctuation ]'],
    ],
    ['mysql', `'\\'?' "\\"?" # ?\n2fa`, ["string '\\'?'", 'string "\\"?"', 'comment # ?', 'word 2fa']],
    ['mysql', '1--1 -- ?', ['number 1', 'operator -', 'operator -', 'number 1', 'comment -- ?']],
    [
      'mysql',
      '/*! a */ /*M! b */ /*+ c */',
      ['executableComment /*! a */', 'executableComment /*M! b */', 'comment /*+ c */'],
    ],
  ] as const)('reads %s: %j', (name, sql, expected) => {
    const tokens = tokenize(sql, syntaxes[name]).filter((token) => token.kind !== 'whitespace');
    expect(tokens.map((token) => `${token.kind} ${token.text}`)).toEqual(expected);
  });

  it.each(Object.values(syntaxes))('loses nothing of any $name text', (syntax) => {
    const property = fc.property(anySql, (sql) => {
      let joined = '';
      for (const token of tokenize(sql, syntax)) {
        expect(token.start).toBe(joined.length);
        joined += token.text;
      }
      expect(joined).toBe(sql);
    });
    fc.assert(property, fuzzRuns(500));
  });
});

describe('openingAtEnd', () => {
  it.each([
    ["a 'b' -- c\n", ''],
    ['a -- b', '-- '],
    ['/* /* /* */', '/* /* '],
    ["'a''", "'"],
    ["e'a\\'", "E'"],
    ["E'a\\", "E'\\"],
    ['$tag$ $$', '$tag$'],
  ])('of %j is %j', (sql, opening) => {
    expect(openingAtEnd(tokenize(sql, postgresSyntax))).toBe(opening);
  });

  it.each(Object.values(syntaxes))('lets $name text be read in two pieces', (syntax) => {
    const count = (sql: string) => splitAtPlaceholders(sql, syntax).length - 1;
    const property = fc.property(anySql, anySql, (head, tail) => {
      const opening = openingAtEnd(tokenize(head, syntax));
      expect(count(head) + count(`${opening} ${tail}`)).toBe(count(`${head} ${tail}`));
    });
    fc.assert(property, fuzzRuns(500));
  });
});

it('splits at real placeholders only', () => {
  expect(splitAtPlaceholders("a ?? '??' = ? /* ? */ and ?", postgresSyntax)).toEqual([
    "a ? '??' = ",
    ' /* ? */ and ',
    '',
  ]);
});
