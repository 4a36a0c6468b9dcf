import { Configuration, TybatisError } from '@tybatis/core';
import type { Conversion } from '../conversion.js';
import type { TsModule } from '../output/ts-module.js';
import { quote } from '../output/typescript-text.js';
import { relaxed } from './config.js';
import { variableFor } from './data-source.js';
import type { ReadApp } from './read-app.js';

const TOPIC = 'Configuration';
const DEFAULTS = new Configuration().settings;
const NAMES = new Map(Object.keys(DEFAULTS).map((name) => [relaxed(name), name]));
/** Java's logging, and MyBatis-Plus's stand-ins for what is built in here. */
const NEEDLESS =
  /^(?:logImpl=|useGeneratedShortKey=|default\w+=(?:.*\.)?(?:(?:Mybatis)?XMLLanguageDriver|(?:Mybatis|Composite)EnumTypeHandler)$)/;
const SECRET_NAME = /pass|pwd|secret|token|credential|key|salt|url$|private/i;
const ID_TYPES: Readonly<Record<string, RegExp>> = {
  AUTO: /^(?:auto|none|0)$/,
  INPUT: /^(?:input|1)$/,
  ASSIGN_ID: /^(?:assignid|idworker(?:str)?|2)$/,
  ASSIGN_UUID: /^(?:assignuuid|uuid|3)$/,
};

/** The settings that differ from our defaults, as values. */
export function settingsOf({ report }: Conversion, { setup }: ReadApp): Record<string, unknown> {
  const probe = new Configuration();
  for (const [key, { value, place }] of setup.settings) {
    const name = NAMES.get(relaxed(key)) ?? key;
    if (NEEDLESS.test(`${name}=${value}`) || value === '') continue;
    if (name === 'lazyLoadingEnabled' && value === 'true') {
      report.add('note', TOPIC, place, 'Nested selects run at once, not lazily, so that their properties hold values.');
      continue;
    }
    try {
      probe.applySetting(name, value.replace(/^(?=Enum(?:Ordinal)?TypeHandler$)/, 'org.apache.ibatis.type.'));
    } catch (error) {
      if (!(error instanceof TybatisError)) throw error;
      report.add(
        'todo',
        TOPIC,
        place,
        `The setting ${name} is not carried over: its name or its value is not known here.`,
      );
    }
  }
  const own = Object.entries(probe.settings);
  return Object.fromEntries(own.filter(([name, value]) => value !== DEFAULTS[name as keyof typeof DEFAULTS]));
}

/** The code of each property: those that some SQL splices, and the defaults of `@tybatis/crud`. */
export function propertiesOf(conversion: Conversion, app: ReadApp, module: TsModule): Record<string, string> {
  const { project, output, report, sources } = conversion;
  const { properties, dbConfig } = app.setup;
  const annotations = () =>
    sources.types.flatMap((type) => (type.kind === 'interface' ? type.methods.map((x) => x.annotations) : []));
  const sql =
    properties.size === 0
      ? ''
      : [...app.mappers.map(({ resource }) => project.readText(resource.file)), JSON.stringify(annotations())].join();
  const code: Record<string, string> = {};
  for (const [name, { value, place }] of properties) {
    if (!sql.includes(`\${${name}}`) && !sql.includes(`\${${name}:`)) continue;
    if (SECRET_NAME.test(name) || /:\/\/|^jdbc:|^ENC\(|\$\{/.test(value)) {
      report.add('todo', TOPIC, place, `The property ${name} was not copied. Set ${variableFor(name)}.`);
      code[name] = `${module.value(output.support('connect', 'secret'))}(${quote(variableFor(name))})`;
    } else code[name] = quote(value);
  }
  if (!output.packages.has('crud')) return code;

  const written = dbConfig.get('idType');
  const idType = Object.keys(ID_TYPES).find((name) => ID_TYPES[name]?.test(relaxed(written?.value ?? 'ASSIGN_ID')));
  if (written && !idType) report.add('fault', TOPIC, written.place, 'This is no id type. ASSIGN_ID is used.');
  if (written && relaxed(written.value) === 'none')
    report.add(
      'note',
      TOPIC,
      written.place,
      'The id type NONE became AUTO: the database makes an id that is not given.',
    );
  code['crud.idType'] = quote(idType ?? 'ASSIGN_ID');
  for (const [name, { value, place }] of dbConfig) {
    if (['tablePrefix', 'logicDeleteValue', 'logicNotDeleteValue'].includes(name))
      code[`crud.${name}`] = quote(value.replace(/^'(.*)'$/, '$1'));
    else if (/Strategy$|Format$|^schema$/.test(name) && !/^(?:notnull|default)$/.test(relaxed(value)))
      report.add('todo', TOPIC, place, `MyBatis-Plus's ${name} is not carried over.`);
  }
  return code;
}
