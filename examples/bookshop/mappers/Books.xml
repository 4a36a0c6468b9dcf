<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE mapper PUBLIC "-//mybatis.org//DTD Mapper 3.0//EN" "https://mybatis.org/dtd/mybatis-3-mapper.dtd">
<mapper namespace="shop.Books">
  <resultMap id="book" type="com.shop.Book" autoMapping="true">
    <id column="id" property="id"/>
  </resultMap>

  <sql id="columns">id, title, price_cents, stock</sql>

  <insert id="addAll">
    insert into shop_books (author_id, title, price_cents, stock) values
    <foreach collection="books" item="book" separator=",">
      (#{authorId}, #{book.title}, #{book.priceCents}, #{book.stock})
    </foreach>
  </insert>

  <!-- @one -->
  <select id="byId" resultMap="book">
    select <include refid="columns"/> from shop_books where id = #{id}
  </select>

  <select id="search" resultMap="book">
    select <include refid="columns"/> from shop_books
    <where>
      <if test="title != null">
        <bind name="pattern" value="'%' + title + '%'"/>
        lower(title) like lower(#{pattern})
      </if>
      <if test="maxCents != null">and price_cents &lt;= #{maxCents}</if>
    </where>
    <if test="sort != null">order by ${sort}</if>
  </select>

  <update id="sell">
    update shop_books set stock = stock - #{copies} where id = #{id}
  </update>
</mapper>
