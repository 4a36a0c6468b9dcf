<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE mapper PUBLIC "-//mybatis.org//DTD Mapper 3.0//EN" "http://mybatis.org/dtd/mybatis-3-mapper.dtd">
<!-- mybatis-mapper maps no results, so its SQL names the properties. -->
<mapper namespace="peer">
  <sql id="columns">id, user_name as "userName", email, city, age, login_count as "loginCount", status, tenant_id as "tenantId"</sql>

  <select id="byKey">select <include refid="columns"/> from users where id = #{id}</select>

  <select id="search">
    select <include refid="columns"/> from users
    <where>
      <if test="city != null and city != ''">and city = #{city}</if>
      <if test="minAge != null"><![CDATA[ and age >= #{minAge} ]]></if>
      <if test="status != null">and status = #{status}</if>
      and id in <foreach collection="ids" item="id" open="(" separator="," close=")">#{id}</foreach>
    </where>
    order by id
  </select>

  <select id="list">select <include refid="columns"/> from users order by id</select>

  <select id="joined">
    select o.id, o.customer, i.id as item_id, i.product, i.quantity
    from orders o join items i on i.order_id = o.id order by i.id
  </select>
</mapper>
