/** The files of a new project, beside its config file of this name. */
export function starterFiles(configName: string, xmlPackage: string): Record<string, string> {
  return {
    [configName]: `<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE configuration PUBLIC "-//mybatis.org//DTD Config 3.0//EN" "https://mybatis.org/dtd/mybatis-3-config.dtd">
<configuration>
  <settings>
    <setting name="mapUnderscoreToCamelCase" value="true"/>
  </settings>
  <environments default="main">
    <environment id="main">
      <transactionManager type="JDBC"/>
      <dataSource type="POOLED">
        <!-- A path means SQLite. postgres://… and mysql://… need their drivers. -->
        <property name="url" value="app.db"/>
      </dataSource>
    </environment>
  </environments>
  <mappers>
    <mapper resource="mappers/*.xml"/>
  </mappers>
</configuration>
`,
    'mappers/Notes.xml': `<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE mapper PUBLIC "-//mybatis.org//DTD Mapper 3.0//EN" "https://mybatis.org/dtd/mybatis-3-mapper.dtd">
<mapper namespace="app.Notes">
  <update id="createTable">
    create table if not exists notes (id integer primary key, title text not null, done_at timestamp)
  </update>

  <insert id="add" useGeneratedKeys="true" keyProperty="id">
    insert into notes (title) values (#{title})
  </insert>

  <!-- @one -->
  <select id="byId" resultType="Note">
    select id, title, done_at from notes where id = #{id}
  </select>

  <select id="search" resultType="Note">
    select id, title, done_at from notes
    <where>
      <if test="title != null">title like #{title}</if>
    </where>
    order by id
  </select>
</mapper>
`,
    'main.mjs': `import { SqlSessionFactoryBuilder } from '${xmlPackage}';

const factory = await new SqlSessionFactoryBuilder().build(new URL(${JSON.stringify(`./${encodeURIComponent(configName)}`)}, import.meta.url));
await factory.update('app.Notes.createTable');

const note = { title: 'Try Tybatis' };
await factory.insert('app.Notes.add', note);
console.log(await factory.selectOne('app.Notes.byId', note.id));

await factory.close();
`,
  };
}
