import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { SqlSessionFactoryBuilder } from '@tybatis/xml';
import { describe, expect, it, onTestFinished } from 'vitest';
import { failureOf } from './support/app.js';
import { folderWith } from './support/files.js';

const NAMES = [
  'mybatis-config.xml',
  'bookshop.properties',
  'mappers/Authors.xml',
  'mappers/Books.xml',
  'mappers/Schema.xml',
];

/** A word in each encoding, with its bytes. The last byte of the GBK and Shift_JIS words is a backslash's. */
const WORDS = {
  GBK: ['书店乗', 'cae9b5ea815c'],
  'EUC-KR': ['서점', 'bcadc1a1'],
  Shift_JIS: ['本の表', '967b82cc955c'],
  'ISO-8859-1': ['Bücher', '42fc63686572'],
  'windows-1252': ['œuvre€', '9c7576726580'],
};
const ANY_WORD = 'é书서😀';

const same = (text) => text;
const hex = (character) => character.codePointAt(0).toString(16);
const declaring = (encoding) => (xml) => xml.replace('UTF-8', encoding);
const utf16 = (text) => Buffer.from(declaring('UTF-16')(text), 'utf16le');
const savedAs = (encoding) => (text) => {
  const [word, bytes] = WORDS[encoding];
  return Buffer.from(text.replaceAll(word, Buffer.from(bytes, 'hex').toString('latin1')), 'latin1');
};
const DOCTYPE = /<!DOCTYPE (\w+)[^>]*>/;

/** Loads the bookshop with `word` in its config, properties and mappers, each saved by `xml` or `properties`. */
function load(word, { xml = same, properties = same } = {}) {
  const files = NAMES.map((name) => {
    const text = readFileSync(new URL(`../examples/bookshop/${name}`, import.meta.url), 'utf8');
    if (!name.endsWith('.xml')) return [name, properties(`${text}shelf = ${word}\n`)];
    const worded = text
      .replace(/<plugins>.*<\/plugins>/s, '')
      .replace('.properties"/>', `.properties"><property name="sign" value="${word}"/></properties>`)
      .replace('>id, title', `>'${word}' as a, '\${sign}' as b, '\${shelf}' as c, id, title`)
      .replace("'%' + title", `'%${word}' + title`);
    return [name, xml(worded)];
  });
  return new SqlSessionFactoryBuilder().build(join(folderWith(Object.fromEntries(files)), NAMES[0]));
}

async function resultsOf(word, saving = {}) {
  const factory = await load(word, saving);
  onTestFinished(() => factory.close());
  expect(factory.configuration.properties['sqlite.url']).toBe(':memory:');
  const books = [{ title: `${word}!`, priceCents: 5, stock: 1 }];
  const parameter = { name: 'Ann', authorId: 1, books, title: '!', maxCents: 9, sort: 'id' };
  await factory.update('create');
  await factory.insert('add', parameter);
  await factory.insert('addAll', parameter);
  const found = await factory.selectList('search', parameter);
  expect(found).toMatchObject([{ a: word, b: word, c: word }]);
  const statements = factory.configuration.getMappedStatements().map((statement) => {
    const { sql, values } = statement.getBoundSql(parameter);
    return [statement.id, sql, values];
  });
  return { found, statements, authors: await factory.selectList('withBooks') };
}

describe('the bookshop gives the same results', () => {
  const both = (save) => ({ xml: save, properties: save });
  const inXml = (pattern, replacement) => ({ xml: (text) => text.replace(pattern, replacement) });
  const inProperties = (pattern, replacement) => ({ properties: (text) => text.replace(pattern, replacement) });
  const schema =
    'xmlns="http://mybatis.org/schema/mybatis-$1" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="http://mybatis.org/schema/mybatis-$1 mybatis-$1.xsd"';

  it.each(
    Object.entries({
      'a byte-order mark': both((text) => `\ufeff${text}`),
      'a byte-order mark and an outdated declaration': { xml: (text) => `\ufeff${declaring('GBK')(text)}` },
      'UTF-16LE': both((text) => utf16(`\ufeff${text}`)),
      'UTF-16BE': both((text) => utf16(`\ufeff${text}`).swap16()),
      'UTF-16 without a mark': both(utf16),
      CRLF: both((text) => text.replaceAll('\n', '\r\n')),
      CR: both((text) => text.replaceAll('\n', '\r')),
      'a blank line first': both((text) => `\r\n${text}`),
      'no declaration': inXml(/<\?xml.*?>/, ''),
      'the older DTD address': inXml('https://mybatis.org', 'http://mybatis.org'),
      'no DOCTYPE': inXml(DOCTYPE, ''),
      'the XSD form': inXml(/<!DOCTYPE[^>]*>\s*<(\w+)/, `<$1 ${schema}`),
      'hexadecimal references': inXml(/\P{ASCII}/gu, (character) => `&#x${hex(character)};`),
      'decimal references': inXml(/\P{ASCII}|%/gu, (character) => `&#${character.codePointAt(0)};`),
      entities: {
        xml: (text) => text.replaceAll(ANY_WORD, '&w;').replace('.dtd">', `.dtd" [<!ENTITY w "${ANY_WORD}">]>`),
      },
      '\\uXXXX': inProperties(/[\x80-\uffff]/g, (unit) => `\\u${hex(unit).padStart(4, '0')}`),
      'continuation lines': inProperties(/mem|书/g, '$&\\\r\n    '),
      'colons as separators': inProperties(/ = /g, ':'),
      // Unescaped, a colon that starts the value would be the separator.
      'spaces as separators': inProperties(/ = (:?)/g, (_separator, colon) => (colon ? ' \\:' : ' ')),
    }),
  )('with %s', async (_name, saving) => {
    expect(await resultsOf(ANY_WORD, saving)).toEqual(await resultsOf(ANY_WORD));
  });

  it.each(Object.keys(WORDS))('in %s', async (encoding) => {
    const [word] = WORDS[encoding];
    const xml = (text) => savedAs(encoding)(declaring(encoding)(text));
    const properties = encoding === 'ISO-8859-1' ? savedAs(encoding) : same;
    expect(await resultsOf(word, { xml, properties })).toEqual(await resultsOf(word));
  });

  it('in GBK that is also valid UTF-8', async () => {
    const xml = (text) => declaring('GBK')(text).replaceAll('状态', Buffer.from('d7b4ccac', 'hex').toString());
    expect(await resultsOf('状态', { xml })).toEqual(await resultsOf('状态'));
  });
});

describe('bytes that do not match the declaration are refused', () => {
  const refusal = (message) => ({ name: 'ConfigurationError', line: 4, message: expect.stringContaining(message) });

  it.each(Object.keys(WORDS))('UTF-8 declared as %s, and the reverse', async (encoding) => {
    const [word] = WORDS[encoding];
    for (const text of [word, 'café']) {
      expect(await failureOf(load(text, { xml: declaring(encoding) }))).toMatchObject(
        refusal(`UTF-8, not ${encoding}`),
      );
    }
    expect(await failureOf(load(word, { xml: savedAs(encoding) }))).toMatchObject(refusal('not valid UTF-8'));
  });

  it.each(['windows-1252', 'Shift_JIS'])('%s taken for ISO-8859-1', async (encoding) => {
    const [word] = WORDS[encoding];
    const save = (text) => savedAs(encoding)(declaring('ISO-8859-1')(text));
    expect(await failureOf(load(word, { xml: save }))).toMatchObject(refusal('not valid ISO-8859-1'));
    expect(await failureOf(load(word, { properties: save }))).toMatchObject(refusal('neither UTF-8 nor ISO-8859-1'));
  });

  it('UTF-8 declared as UTF-16', async () => {
    await expect(load('a', { xml: declaring('UTF-16') })).rejects.toThrow(/its bytes are not UTF-16/);
  });
});

it('never reads a DTD, a schema or an external entity', async () => {
  const requests = [];
  const dtd = '<!ENTITY w "from outside">';
  const server = createServer((request, response) => {
    requests.push(request.url);
    response.end(dtd);
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const served = `http://127.0.0.1:${server.address().port}/outside.dtd`;

  for (const url of [served, pathToFileURL(join(folderWith({ 'outside.dtd': dtd }), 'outside.dtd')).href]) {
    const doctype = (rest) => ({ xml: (text) => text.replace(DOCTYPE, `<!DOCTYPE $1 ${rest}>`) });
    await resultsOf('a', doctype(`SYSTEM "${url}" [<!ENTITY unused SYSTEM "${url}">]`));
    await resultsOf('a', { xml: (text) => text.replace('<configuration', `$& xsi:schemaLocation="a ${url}"`) });
    await expect(load('&w;', doctype(`SYSTEM "${url}"`))).rejects.toThrow(/'&w;' is not defined/);
    await expect(load('&w;', doctype(`[<!ENTITY w SYSTEM "${url}">]`))).rejects.toThrow(/never read/);
    await expect(load('&w;', doctype(`[<!ENTITY % p SYSTEM "${url}"> %p;]`))).rejects.toThrow(/not read/);
  }
  const byUrl = (text) => text.replace('resource="bookshop.properties"', `url="${served}"`);
  await expect(load('a', { xml: byUrl })).rejects.toThrow(/Only local/);
  expect(requests).toEqual([]);
});
