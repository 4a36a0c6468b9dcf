import { readFileSync } from 'node:fs';
import { Configuration, ConfigurationError, TybatisError } from '@tybatis/core';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fuzzRuns } from '../../../tests/support/fuzz-runs.js';
import { decodeXml } from '../src/document/decode-xml.js';
import { fileSystem } from '../src/file-system/file-system.js';
import { parseProperties } from '../src/file-system/parse-properties.js';
import { readMapper } from '../src/mapper/read-mapper.js';

const books = readFileSync(new URL('../../../examples/bookshop/mappers/Books.xml', import.meta.url), 'utf8');
const soup = (pieces) => fc.array(fc.constantFrom(...pieces), { maxLength: 12 }).map((list) => list.join(''));

test('a damaged mapper loads, or is refused with its line', async () => {
  const withEntities = books.replace('.dtd">', `.dtd" [<!ENTITY e "<if test='a'>&f;</if>"><!ENTITY f "id">]>`);
  const insertion = fc.constantFrom(
    ...`<>/"'&;=[]{}#$\\\0\r\n\u00a0é`,
    ...[
      '',
      '&e;',
      '&f;',
      '&#60;',
      '<!--',
      '-->',
      '<!---->',
      '<![CDATA[',
      ']]>',
      '<![CDATA[]]>',
      '<?a?>',
      '<?',
      '#{',
      '${',
    ],
    ...['<where/>', '<include refid="columns"/>', ' xmlns:a=">"', ' extends="book"', '__proto__', '<constructor/>'],
  );
  const edit = fc.tuple(fc.noBias(fc.nat(withEntities.length)), fc.constantFrom(0, 0, 1, 9), insertion);
  const property = fc.asyncProperty(fc.array(edit, { maxLength: 3 }), async (edits) => {
    const text = edits.reduce((xml, [at, cut, added]) => xml.slice(0, at) + added + xml.slice(at + cut), withEntities);
    const configuration = new Configuration({ logger: { warn() {} } });
    try {
      configuration.addMapper(
        await readMapper(decodeXml(Buffer.from(text), 'm.xml'), 'm.xml', configuration, fileSystem),
      );
      configuration.getMappedStatements();
    } catch (error) {
      if (!(error instanceof TybatisError && error.line > 0)) throw error;
    }
  });
  await fc.assert(property, fuzzRuns(300));
});

test('any bytes are decoded or refused', () => {
  const declarations = ['GBK', 'EUC-KR', 'Shift_JIS', 'latin1', 'cp1252', 'replacement', ''].map(
    (name) => `<?xml encoding="${name}"?>`,
  );
  const head = fc.constantFrom('', '\xef\xbb\xbf', '\xff\xfe', '\xfe\xff', ...declarations);
  const tail = fc.oneof(
    fc.uint8Array(),
    soup(['\\', '\\u', '00e9', ...'=: \n\r#!a']).map((text) => Buffer.from(text)),
  );
  const property = fc.property(head, tail, fc.constantFrom(decodeXml, parseProperties), (start, rest, read) => {
    try {
      read(Buffer.concat([Buffer.from(start, 'latin1'), rest]), 'file');
    } catch (error) {
      if (!(error instanceof ConfigurationError && error.line > 0)) throw error;
    }
  });
  fc.assert(property, fuzzRuns(2000));
});

test('escaped .properties come back as they were', () => {
  const text = fc.oneof(fc.string({ unit: 'binary' }), soup([...'\\=: \t\n#!u', '__proto__']));
  const escaped = (plain) => plain.replace(/\W/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
  const separator = fc.constantFrom('=', ':', ' = ', '\t:', '=\\\n  ', ' =\\\r\n');
  const property = fc.property(fc.array(fc.tuple(text, text)), separator, (entries, between) => {
    const file = entries.map((entry) => entry.map(escaped).join(between)).join('\r\n');
    expect(Object.entries(parseProperties(Buffer.from(file), 'p'))).toEqual(
      Object.entries(Object.fromEntries(entries)),
    );
  });
  fc.assert(property, fuzzRuns(300));
});
