<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE mapper PUBLIC "-//mybatis.org//DTD Mapper 3.0//EN" "https://mybatis.org/dtd/mybatis-3-mapper.dtd">
<mapper namespace="shop.Authors">
  <resultMap id="withBooks" type="com.shop.Author">
    <id column="id" property="id"/>
    <result column="name" property="name"/>
    <collection property="books" resultMap="shop.Books.book" columnPrefix="book_"/>
  </resultMap>

  <insert id="add" useGeneratedKeys="true" keyProperty="id">
    insert into shop_authors (name) values (#{name})
  </insert>

  <select id="withBooks" resultMap="withBooks">
    select a.id, a.name, b.id as book_id, b.title as book_title, b.price_cents as book_price_cents, b.stock as book_stock
    from shop_authors a left join shop_books b on b.author_id = a.id
    order by a.id, b.id
  </select>
</mapper>
