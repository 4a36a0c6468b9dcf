import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';

const main = fileURLToPath(new URL('../dist/main.js', import.meta.url));

it('stocks, searches, and rolls back a sale', () => {
  const output = execFileSync(process.execPath, [main], { encoding: 'utf8' });
  expect(output).toContain(
    '    sql> select id, title, price_cents, stock from books WHERE price_cents <= ? order by price_cents',
  );
  expect(output).toContain("{ id: 2, name: 'George Eliot', books: [] }");
  expect(output).toMatch(/rolled back[\s\S]*title: 'Emma', priceCents: 899, stock: 3/);
});
