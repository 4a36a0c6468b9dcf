import { CheckViolationError } from '@tybatis/core';
import { SqlSessionFactoryBuilder } from '@tybatis/xml';

await using factory = await new SqlSessionFactoryBuilder().build(new URL('../mybatis-config.xml', import.meta.url));
await factory.update('shop.Schema.create');

console.log('Stocking the shelves, in one transaction');
await factory.transaction(async () => {
  await factory.insert('shop.Authors.add', { id: 1, name: 'Jane Austen' });
  const books = [
    { title: 'Emma', priceCents: 899, stock: 3 },
    { title: 'Persuasion', priceCents: 749, stock: 1 },
  ];
  await factory.insert('shop.Books.addAll', { authorId: 1, books });
});

console.log('\nSearching');
console.table(await factory.selectList('shop.Books.search', { maxCents: 900, sort: 'price_cents' }));

console.log('\nSelling one Emma and two of the last Persuasion');
try {
  await factory.transaction(async () => {
    await factory.update('shop.Books.sell', { id: 1, copies: 1 });
    await factory.update('shop.Books.sell', { id: 2, copies: 2 });
  });
} catch (error) {
  if (!(error instanceof CheckViolationError)) throw error;
  console.log('Out of stock, so the whole sale was rolled back');
}
console.log(await factory.selectOne('shop.Books.byId', 1));
