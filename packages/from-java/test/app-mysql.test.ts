import { expect, it } from 'vitest';
import { databases, freshUrl } from '../../../tests/support/databases.js';
import { describeWith } from '../../../tests/support/servers.js';
import { convert, mapperXml, RESOURCES } from './app-support.js';

async function openFor(scheme: string) {
  const app = await convert({
    [`${RESOURCES}/application.properties`]: `spring.datasource.url=jdbc:${scheme}://localhost/shop`,
    [`${RESOURCES}/shop/Jobs.xml`]: mapperXml(
      'shop.Jobs',
      `<update id="create">create table \`position\` (id int)</update>
      <insert id="add">insert into position (id) values (#{id})</insert>
      <select id="count" resultType="int">select count (*) from \`position\`</select>`,
    ),
  });
  const factory = await app.open({ url: await freshUrl(databases.mysql) });
  await factory.update('shop.Jobs.create');
  return factory;
}

describeWith('mysql', "a function's name before a space", () => {
  it("is a table's, as with MySQL's Connector/J", async () => {
    const factory = await openFor('mysql');
    expect(await factory.insert('shop.Jobs.add', { id: 1 })).toBe(1);
  });

  it("is the function's, as with MariaDB's", async () => {
    const factory = await openFor('mariadb');
    expect(await factory.selectOne('shop.Jobs.count')).toBe(0);
  });
});
