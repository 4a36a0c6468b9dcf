import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { range } from './work.js';

/** A mapper of about 10 KB, of the kind that code generators write: a result map, and a statement with an `<if>` for each column. */
function mapperText(n: number): string {
  const columns = range(13, (i) => ({ name: `column_${n}_${i}`, property: `property${n}x${i}` }));
  const each = (write: (column: (typeof columns)[number]) => string, separator = '\n      '): string =>
    columns.map(write).join(separator);
  const bound = ({ property }: { property: string }): string => `#{${property},jdbcType=VARCHAR}`;
  const ifSet = (write: (column: (typeof columns)[number]) => string): string =>
    each((column) => `<if test="${column.property} != null">\n        ${write(column)}\n      </if>`);
  return `<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE mapper PUBLIC "-//mybatis.org//DTD Mapper 3.0//EN" "http://mybatis.org/dtd/mybatis-3-mapper.dtd">
<mapper namespace="com.shop.mapper.Table${n}Mapper">
  <resultMap id="row" type="com.shop.model.Table${n}">
      ${each(({ name, property }) => `<result column="${name}" jdbcType="VARCHAR" property="${property}" />`)}
  </resultMap>
  <sql id="columns">${each(({ name }) => name, ', ')}</sql>
  <sql id="filter">
    <where>
      ${ifSet((column) => `and ${column.name} = ${bound(column)}`)}
    </where>
  </sql>
  <select id="find" resultMap="row">select <include refid="columns" /> from table_${n} <include refid="filter" /> order by \${sort}</select>
  <select id="count" resultType="java.lang.Long">select count(*) from table_${n} <include refid="filter" /></select>
  <delete id="remove">delete from table_${n} <include refid="filter" /></delete>
  <insert id="insert">insert into table_${n} (<include refid="columns" />) values (${each(bound, ', ')})</insert>
  <insert id="insertGiven">
    insert into table_${n}
    <trim prefix="(" suffix=")" suffixOverrides=",">
      ${ifSet(({ name }) => `${name},`)}
    </trim>
    <trim prefix="values (" suffix=")" suffixOverrides=",">
      ${ifSet((column) => `${bound(column)},`)}
    </trim>
  </insert>
  <update id="updateGiven">
    update table_${n}
    <set>
      ${ifSet((column) => `${column.name} = ${bound(column)},`)}
    </set>
    where id = #{id,jdbcType=BIGINT}
  </update>
  <update id="update">update table_${n} set ${each((column) => `${column.name} = ${bound(column)}`, ',\n      ')} where id = #{id}</update>
</mapper>
`;
}

/** Gives the files' paths. */
export function writeMappers(folder: string, count: number): string[] {
  mkdirSync(folder, { recursive: true });
  return range(count, (n) => {
    const file = join(folder, `Table${n}Mapper.xml`);
    writeFileSync(file, mapperText(n));
    return file;
  });
}
