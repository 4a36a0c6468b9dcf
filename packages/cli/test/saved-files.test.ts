import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { folderWith } from '../../../tests/support/files.js';
import { tybatis } from './support.js';

const mapper = (encoding) => `<?xml version="1.0" encoding="${encoding}"?>
<mapper namespace="Books">
  <select id="title">select 'Bücher' as title where 1 = \${n}</select>
  <!-- @one -->
  <select id="first">select 1 as n</select>
</mapper>`;

async function outputFor(bytes) {
  const folder = folderWith({
    'Books.xml': bytes,
    'mybatis-config.xml': `<configuration><environments default="a"><environment id="a"><transactionManager type="JDBC"/>
      <dataSource type="POOLED"><property name="url" value=":memory:"/></dataSource></environment></environments>
      <mappers><mapper resource="Books.xml"/></mappers></configuration>`,
  });
  const [check] = await Promise.all([tybatis(['check'], folder), tybatis(['generate', '--out', 'out'], folder)]);
  return { report: check.stdout, types: readFileSync(join(folder, 'out/BooksMapper.ts'), 'utf8') };
}

it('quotes lines and reads annotations in the encoding of the mapper file', async () => {
  const clean = await outputFor(mapper('UTF-8'));
  expect(clean.report).toContain("select 'Bücher' as title");
  expect(clean.types).toContain('first(): Promise<BooksFirstRow | null>');
  expect(await outputFor(Buffer.from(`\ufeff${mapper('UTF-16')}`, 'utf16le'))).toEqual(clean);
  expect(await outputFor(Buffer.from(mapper('ISO-8859-1'), 'latin1'))).toEqual(clean);
});
