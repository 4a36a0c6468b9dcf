import { execFileSync, execSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { freshUrl, onDatabases } from '../../../tests/support/databases.js';

const main = fileURLToPath(new URL('../dist/main.js', import.meta.url));

it('has fresh generated types', { timeout: 30_000 }, () => {
  const cwd = fileURLToPath(new URL('..', import.meta.url));
  const output = execSync('npm run generate -- --check', { cwd, encoding: 'utf8' });
  expect(output).toContain('is up to date');
});

onDatabases((database) => {
  it('stocks, searches, rolls back a sale, and hides a deleted review', async () => {
    const env = { ...process.env, [`TYBATIS_${database.key.toUpperCase()}_URL`]: await freshUrl(database) };
    const output = execFileSync(process.execPath, [main, database.key], { env, encoding: 'utf8' });
    expect(output).toContain(
      '    sql> select id, title, price_cents, stock from shop_books WHERE price_cents <= ? order by price_cents',
    );
    expect(output).toContain("{ id: 2, name: 'George Eliot', books: [] }");
    expect(output).toMatch(/rolled back[\s\S]*title: 'Emma', priceCents: 899, stock: 3/);
    const reviews = output.slice(output.indexOf('Reviews, without'));
    expect(reviews).toMatch(/sql> update .shop_reviews. set .deleted. =/i);
    expect(reviews.match(/remark: '.*?'/g)).toEqual(["remark: 'Handsome, clever and rich'"]);
  });
});
