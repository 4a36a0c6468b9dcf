<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE mapper PUBLIC "-//mybatis.org//DTD Mapper 3.0//EN" "https://mybatis.org/dtd/mybatis-3-mapper.dtd">
<mapper namespace="shop.Schema">
  <sql id="key">integer primary key</sql>
  <sql id="key" databaseId="PostgreSQL">serial primary key</sql>
  <sql id="key" databaseId="MySQL">integer auto_increment primary key</sql>

  <update id="create" statementType="STATEMENT">
    drop table if exists shop_reviews;
    drop table if exists shop_books;
    drop table if exists shop_authors;
    create table shop_authors (
      id <include refid="key"/>,
      name varchar(80) not null
    );
    create table shop_books (
      id <include refid="key"/>,
      author_id integer not null references shop_authors (id),
      title varchar(120) not null,
      price_cents integer not null,
      stock integer not null check (stock >= 0)
    );
    create table shop_reviews (
      id <include refid="key"/>,
      book_id integer not null references shop_books (id),
      stars integer not null,
      remark varchar(200),
      deleted integer not null
    )
  </update>
</mapper>
