import type { StarterDatabase } from './databases.js';

/** The choices that a new project's files and steps follow from. */
export interface Starter {
  readonly database: StarterDatabase;
  readonly configName: string;
  /** How its programs import our XML package. */
  readonly xmlPackage: string;
  /** The name of its tsconfig; undefined in JavaScript. */
  readonly tsconfigName: string | undefined;
}

/** These endings make a file an ES module, whatever the project's package.json says. */
export const programFile = ({ tsconfigName }: Starter, name: string): string =>
  `${name}.${tsconfigName ? 'mts' : 'mjs'}`;

function config({ driver, sampleUrl }: StarterDatabase): string {
  const properties = sampleUrl
    ? `<property name="driver" value="@tybatis/${driver}"/>
        <property name="url" value="\${env.DATABASE_URL}"/>`
    : `<!-- A path means SQLite. postgres://… and mysql://… need their drivers. -->
        <property name="url" value="app.db"/>`;
  return `<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE configuration PUBLIC "-//mybatis.org//DTD Config 3.0//EN" "https://mybatis.org/dtd/mybatis-3-config.dtd">
<configuration>
  <settings>
    <setting name="mapUnderscoreToCamelCase" value="true"/>
  </settings>
  <environments default="main">
    <environment id="main">
      <transactionManager type="JDBC"/>
      <dataSource type="POOLED">
        ${properties}
      </dataSource>
    </environment>
  </environments>
  <mappers>
    <mapper resource="mappers/*.xml"/>
  </mappers>
</configuration>
`;
}

function mapper({ columns, sampleUrl }: StarterDatabase): string {
  const createTable = `  <update id="createTable">
    create table if not exists notes (${columns.join(', ')})
  </update>

`;
  return `<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE mapper PUBLIC "-//mybatis.org//DTD Mapper 3.0//EN" "https://mybatis.org/dtd/mybatis-3-mapper.dtd">
<mapper namespace="app.Notes">
${sampleUrl ? '' : createTable}  <insert id="add" useGeneratedKeys="true" keyProperty="id">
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
`;
}

/** A program that opens the factory, runs `body`, and closes it. */
function program(starter: Starter, body: string, { fromFs = 'existsSync', imports = '' } = {}): string {
  const isServer = starter.database.sampleUrl !== undefined;
  const configUrl = JSON.stringify(`./${encodeURIComponent(starter.configName)}`);
  return `${isServer ? `import { ${fromFs} } from 'node:fs';\n` : ''}import { SqlSessionFactoryBuilder } from '${starter.xmlPackage}';
${imports}
${isServer ? "if (existsSync('.env')) process.loadEnvFile();\n" : ''}const factory = await new SqlSessionFactoryBuilder().build(new URL(${configUrl}, import.meta.url));
${isServer ? '' : "await factory.update('app.Notes.createTable');\n"}
${body}

await factory.close();
`;
}

const CALLS_BY_ID = `const note = { title: 'Try Tybatis' };
await factory.insert('app.Notes.add', note);
console.log(await factory.selectOne('app.Notes.byId', note.id));`;

const TYPED_CALLS = `// \`tybatis generate\` wrote this mapper's types, from mappers/Notes.xml and the database.
const notes = factory.getMapper(NotesMapper);
await notes.add({ title: 'Try Tybatis' });
for (const note of await notes.search('Try%')) console.log(note.id, note.title);`;

const RUNS_SCHEMA = `const sql = readFileSync(new URL('./schema.sql', import.meta.url), 'utf8');
factory.configuration.addMapper({ namespace: 'app.Schema', statements: [{ id: 'create', kind: 'update', sql }] });
await factory.update('app.Schema.create');
console.log('Ran schema.sql.');`;

const TSCONFIG = `{
  "compilerOptions": {
    "target": "ES2022",
    "module": "NodeNext",
    "types": ["node"],
    "strict": true,
    "skipLibCheck": true,
    "noEmit": true
  },
  "include": ["*.mts", "generated"]
}
`;

/** The files of a new project, by their paths from its config's folder. */
export function starterFiles(starter: Starter): Record<string, string> {
  const { database, configName, tsconfigName } = starter;
  const files = { [configName]: config(database), 'mappers/Notes.xml': mapper(database) };
  files[programFile(starter, 'main')] = tsconfigName
    ? program(starter, TYPED_CALLS, { imports: "import { NotesMapper } from './generated/index.js';\n" })
    : program(starter, CALLS_BY_ID);
  if (database.sampleUrl) {
    files['schema.sql'] = `create table if not exists notes (\n  ${database.columns.join(',\n  ')}\n);\n`;
    files[programFile(starter, 'create-tables')] = program(starter, RUNS_SCHEMA, {
      fromFs: 'existsSync, readFileSync',
    });
  }
  if (tsconfigName) {
    files[tsconfigName] = TSCONFIG;
    // Generated files end in .ts, so in a CommonJS project only this makes them ES modules.
    files['generated/package.json'] = '{ "type": "module" }\n';
    // `generate` writes its imports for the nearest tsconfig.json, which would be the project's own.
    if (tsconfigName !== 'tsconfig.json')
      files['generated/tsconfig.json'] = `{ "extends": "../${tsconfigName}", "include": ["*.ts"] }\n`;
  }
  return files;
}
