import { CheckViolationError } from '@tybatis/core';
import { LambdaQueryWrapper } from '@tybatis/crud';
import { SqlSessionFactoryBuilder } from '@tybatis/xml';
import { AuthorsMapper, BooksMapper, SchemaMapper } from './generated/index.js';
import { type Review, ReviewMapper } from './reviews.js';

// sqlite, pg or mysql
const environment = process.argv[2];
const config = new URL('../mybatis-config.xml', import.meta.url);
await using factory = await new SqlSessionFactoryBuilder().build(config, { environment });
const authors = factory.getMapper(AuthorsMapper);
const books = factory.getMapper(BooksMapper);
await factory.getMapper(SchemaMapper).create();

console.log('Stocking the shelves, in one transaction');
await factory.transaction(async () => {
  const austen = { id: 0, name: 'Jane Austen' };
  await authors.add(austen);
  await books.addAll({
    authorId: austen.id,
    books: [
      { title: 'Emma', priceCents: 899, stock: 3 },
      { title: 'Persuasion', priceCents: 749, stock: 1 },
    ],
  });
  await authors.add({ name: 'George Eliot' });
});

console.log('\nAuthors with their books, from one query');
console.dir(await authors.withBooks(), { depth: null });

console.log('\nSearching');
console.table(await books.search({ maxCents: 900, sort: 'price_cents' }));

console.log('\nSelling one Emma, and two of the last Persuasion');
try {
  await factory.transaction(async () => {
    await books.sell({ id: 1, copies: 1 });
    await books.sell({ id: 2, copies: 2 });
  });
} catch (error) {
  if (!(error instanceof CheckViolationError)) throw error;
  console.log('Out of stock, so the whole sale was rolled back');
}
console.log(await books.byId(1));

console.log('\nReviews, without writing SQL');
const reviews = factory.getMapper(ReviewMapper);
await reviews.insert([
  { bookId: 1, stars: 5, remark: 'Handsome, clever and rich' },
  { bookId: 1, stars: 3, remark: 'Too much matchmaking' },
]);
const spam = { bookId: 1, stars: 5, remark: 'Buy cheap watches' };
await reviews.insert(spam);
await reviews.deleteById(spam);
console.log(await reviews.selectList(new LambdaQueryWrapper<Review>().eq('bookId', 1).ge('stars', 4)));
