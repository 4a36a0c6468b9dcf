import { ConfigurationError } from '@tybatis/core';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { fuzzRuns } from '../../../tests/support/fuzz-runs.js';
import { decodeXml } from '../src/document/decode-xml.js';
import { mapperGrammar } from '../src/document/grammar.js';
import { parseXml } from '../src/document/parse-xml.js';
import { parseProperties } from '../src/file-system/parse-properties.js';
import { parseScript } from '../src/mapper/parse-script.js';
import { mapper, select } from './project.js';

const parse = (text) => parseXml(text, { file: 'm.xml', line: 1 }, mapperGrammar);
const bodyOf = (text) => parse(text).children[0].children;
const doctype = (entities) => `<!DOCTYPE mapper PUBLIC "-//mybatis.org//DTD Mapper 3.0//EN" "m.dtd" [${entities}]>`;
const failure = (line, message) =>
  expect.objectContaining({ file: 'm.xml', line, message: expect.stringMatching(message) });

describe('malformed XML', () => {
  const laughs = Array.from({ length: 9 }, (_, n) => `<!ENTITY e${n + 1} "${`&e${n};`.repeat(10)}">`).join('');
  test.each([
    ['< in text', mapper(select('\na < 5 and b > 1')), /&lt;.*CDATA/],
    ['< before a name', mapper(select('\na <b and c > 1')), /Unknown element <b>.*&lt;/],
    ['<> in text', mapper(select('\na <> 5')), /&lt;/],
    ['< in an attribute', mapper(select('<if\ntest="a < 5">x</if>')), /'test' of <if> holds a '<'/],
    ['& in text', mapper(select('\na & 1')), /&amp;/],
    ['&& in an attribute', mapper(select('\n<if test="a && b">x</if>')), /&amp;/],
    ['an undefined entity', mapper(select('\n&nbsp;')), /'&nbsp;' is not defined/],
    ['a forbidden character', mapper(select('\n&#0;')), /not a character/],
    ['a second root', `${mapper('')}\n${mapper('')}`, /one root/],
    ['text before the root', `\nx${mapper('')}`, /Expected the root/],
    ['a wrong root', '\n<configuration/>', /must be <mapper>/],
    ['mismatched tags', mapper(select('<where>\n</if>')), /<\/where>.*line 1.*<\/if>/],
    ['an unclosed element', '<mapper namespace="m">\n<sql id="a">x', /<sql> is never closed/],
    ['an unclosed comment', mapper('\n<!-- x'), /never closed/],
    ['an unclosed CDATA', mapper(select('\n<![CDATA[ x')), /never closed/],
    ['a duplicate attribute', mapper('<sql id="a"\nid="b"/>'), /'id' twice/],
    ['an unquoted attribute', mapper('\n<sql id=a/>'), /malformed/],
    ['an unknown element', mapper('\n<selct id="a"/>'), /Did you mean 'select'/],
    ['an unknown attribute', mapper('<select id="a"\nresulttype="x"/>'), /Did you mean 'resultType'/],
    ['a missing attribute', mapper(select('\n<if>x</if>')), /needs the attribute 'test'/],
    ['a misplaced element', mapper(select('\n<when test="a"/>')), /not allowed inside/],
    ['stray text', mapper('<resultMap id="a" type="b">\n,</resultMap>'), /cannot hold text/],
    ['two otherwises', mapper(select('<choose><otherwise/>\n<otherwise/></choose>')), /only one/],
    ['deep nesting', mapper(select(`\n${'<where>'.repeat(300)}`)), /nested more than/],
    ['an external entity', doctype('<!ENTITY e SYSTEM "e.sql">') + mapper(select('\n&e;')), /never read/],
    ['a circular entity', doctype('<!ENTITY e "&e;">') + mapper(select('\n&e;')), /refers to itself/],
    ['endless entities', doctype(`<!ENTITY e0 "lol">${laughs}`) + mapper(select('\n&e9;')), /expand to more/],
  ])('%s', (_name, text, message) => {
    expect(() => parse(text)).toThrow(failure(2, message));
  });

  test('any soup of markup parses or is refused with a line', () => {
    const pieces = `<if test="a">|</if>|<where/>|<|>|&|&lt;|&e;|<!--|-->|<![CDATA[|]]>|<?|?>|"|'|x|\n`.split('|');
    const texts = (nodes) => nodes.map((node) => node.text ?? texts(node.children)).join('');
    const property = fc.property(fc.array(fc.constantFrom(...pieces), { maxLength: 6 }), (soup) => {
      let body: unknown;
      try {
        body = bodyOf(doctype('<!ENTITY e "y">') + mapper(select(`${soup.join('')} end`)));
      } catch (error) {
        return error instanceof ConfigurationError && error.line > 0;
      }
      return texts(body).endsWith(' end');
    });
    fc.assert(property, fuzzRuns(3000));
  });
});

describe('well-formed XML', () => {
  test('each run of text has its line', () => {
    const body = bodyOf(
      mapper(select('a<!-- & < -->b\r\n<![CDATA[< &lt;]]>\rc<?pi " ?>d\n<where>\ne</where><![CDATA[]]>f')),
    );
    expect(body.map((node) => [node.text ?? node.name, node.location.line])).toEqual([
      ['ab\n', 1],
      ['< &lt;', 2],
      ['\ncd\n', 2],
      ['where', 4],
      ['', 5],
      ['f', 5],
    ]);
  });

  test('references are decoded once, and attribute white space is normalised', () => {
    const [text, element] = bodyOf(mapper(select('&#60;&#x1F600;&amp;lt;<if test=" a\n\t&gt; &#10;b/>"/>')));
    expect(text.text).toBe('<😀&lt;');
    expect(element.attributes).toEqual({ test: ' a  > \nb/>' });
  });

  test('entities may hold entities, quotes and tags, and keep the lines', () => {
    const entities = `<!-- ] --><!ENTITY q 'a == "1"'><!ENTITY w "<if test='&q;'>\n&q;</if>">`;
    const [element, text, cdata] = bodyOf(doctype(entities) + mapper(select('&w;\n<![CDATA[&w;]]>')));
    expect(element).toMatchObject({ attributes: { test: 'a == "1"' }, children: [{ text: '\na == "1"' }] });
    expect([text.location.line, cdata.location.line, cdata.text]).toEqual([2, 3, '&w;']);
  });

  test('the schema form, a leading blank line and <constructor>', () => {
    const root = parse(`\n<?xml version="1.0"?><mapper xmlns="x" xmlns:xsi="y" xsi:schemaLocation="z" namespace="m">
      <resultMap id="a" type="b"><constructor/></resultMap><resultMap id="c" type="b"><constructor><arg/></constructor></resultMap></mapper>`);
    expect(root.children.map((map) => map.children[0].name)).toEqual(['constructor', 'constructor']);
  });

  test('a script counts lines from its place', () => {
    const [, element] = parseScript('<script>a\n<if test="b">c</if></script>', { file: 'u.ts', line: 10 });
    expect(element.location).toEqual({ file: 'u.ts', line: 11 });
  });
});

describe('encodings', () => {
  const declared = (encoding, ...bytes) =>
    Buffer.from([...Buffer.from(`<?xml version="1.0" encoding="${encoding}"?>\n`), ...bytes]);
  test.each([
    [Buffer.from('\ufeff<é'), /^<é$/],
    [Buffer.from('\ufeff<é', 'utf16le'), /^<é$/],
    [Buffer.from('\ufeff<é', 'utf16le').swap16(), /^<é$/],
    [declared('GBK', 0xd6, 0xd0), /中$/],
    [declared('Shift_JIS', 0x82, 0xa0), /あ$/],
    [declared('ISO-8859-1', 0xe9), /é$/],
  ])('decodes case %#', (bytes, expected) => expect(decodeXml(bytes, 'm.xml')).toMatch(expected));

  test('refuses bytes that do not fit, and encodings that do not exist', () => {
    expect(() => decodeXml(declared('UTF-8', 0xd6, 0xd0), 'm.xml')).toThrow(failure(2, /not valid UTF-8/));
    expect(() => decodeXml(declared('US-ASCII', 0xe9), 'm.xml')).toThrow(failure(2, /not valid US-ASCII/));
    expect(() => decodeXml(declared('nope'), 'm.xml')).toThrow(failure(1, /not supported/));
  });
});

test('.properties files follow Java', () => {
  const text = '# c \\\n! c\na=1\n b : 2 \nc 3\r\nd=x\\\n   y\ne\\ f\\=g=\\u00e9\\t\\\\\nh\ni==é';
  const expected = { a: '1', b: '2 ', c: '3', d: 'xy', 'e f=g': 'é\t\\', h: '', i: '=é' };
  expect(parseProperties(Buffer.from(text), 'p')).toEqual(expected);
  expect(parseProperties(Buffer.from(text, 'latin1'), 'p')).toEqual(expected);
  for (const bytes of ['#\xff\na=B\xc3\xbccher', '\na=\xca\xe9\xb5\xea']) {
    expect(() => parseProperties(Buffer.from(bytes, 'latin1'), 'm.xml')).toThrow(failure(2, /neither UTF-8 nor/));
  }
  expect(() => parseProperties(Buffer.from('\na=C:\\users'), 'm.xml')).toThrow(failure(2, /hexadecimal/));
});
