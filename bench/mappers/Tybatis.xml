<mapper namespace="bench">
  <sql id="columns">id, user_name, email, city, age, login_count, status, tenant_id</sql>

  <resultMap id="order" type="Order">
    <id column="id" property="id"/>
    <result column="customer" property="customer"/>
    <collection property="items" ofType="Item">
      <id column="item_id" property="id"/>
      <result column="product" property="product"/>
      <result column="quantity" property="quantity"/>
    </collection>
  </resultMap>

  <select id="byKey" resultType="User">select <include refid="columns"/> from users where id = #{id}</select>

  <select id="search" resultType="User">
    select <include refid="columns"/> from users
    <where>
      <if test="city != null and city != ''">and city = #{city}</if>
      <if test="minAge != null">and age &gt;= #{minAge}</if>
      <if test="status != null">and status = #{status}</if>
      and id in <foreach collection="ids" item="id" open="(" separator="," close=")">#{id}</foreach>
    </where>
    order by id
  </select>

  <select id="list" resultType="User">select <include refid="columns"/> from users order by id</select>

  <select id="joined" resultMap="order">
    select o.id, o.customer, i.id as item_id, i.product, i.quantity
    from orders o join items i on i.order_id = o.id order by i.id
  </select>

  <insert id="log">insert into events (id, kind, user_id, note) values (#{id}, #{kind}, #{userId}, #{note})</insert>

  <select id="series" resultMap="order">
    with recursive s(n) as (select 0 union all select n + 1 from s limit #{count})
    select n * 7919 % (#{count} / 10) as id, 'c' as customer, -n as item_id, 'p' as product, 1 as quantity from s
  </select>

  <select id="changing" resultType="map">select ${n} as c${n}, #{n} as n</select>
</mapper>
