<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE mapper PUBLIC "-//mybatis.org//DTD Mapper 3.0//EN" "https://mybatis.org/dtd/mybatis-3-mapper.dtd">
<mapper namespace="shop.Schema">
  <sql id="key">integer primary key</sql>

  <update id="create" statementType="STATEMENT">
    create table authors (
      id <include refid="key"/>,
      name varchar(80) not null
    );
    create table books (
      id <include refid="key"/>,
      author_id integer not null references authors (id),
      title varchar(120) not null,
      price_cents integer not null,
      stock integer not null check (stock >= 0)
    )
  </update>
</mapper>
