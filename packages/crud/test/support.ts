import { defineMapper } from '@tybatis/core';
import {
  BaseMapper,
  LambdaQueryWrapper,
  LambdaUpdateWrapper,
  TableField,
  TableLogic,
  TableName,
  Version,
} from '@tybatis/crud';
import { onTestFinished } from 'vitest';
import { openApp, recordingLogger, sql } from '../../../tests/support/app.js';
import { freshDataSource } from '../../../tests/support/databases.js';

export const query = () => new LambdaQueryWrapper();
export const change = () => new LambdaUpdateWrapper();
export const idsOf = (entities) => entities.map(({ id }) => id);
export const mapperOf = (entity, namespace = 't') => defineMapper(namespace, {}, { extends: BaseMapper(entity) });

/** The mapper of an entity, in the namespace `t`, over a new database. In the schema, KEY is a generated key. */
export async function open(database, entity, schema, { Mapper = mapperOf(entity), ...options } = {}) {
  const logger = recordingLogger();
  const factory = await openApp({
    dataSource: options.dataSource ?? (await freshDataSource(database)),
    schema: schema.replaceAll('KEY', database.types.key),
    mappers: [Mapper],
    logger,
    ...options,
  });
  onTestFinished(() => factory.close());
  return {
    factory,
    Mapper,
    mapper: factory.getMapper(Mapper),
    rows: (text) => sql(factory, text),
    /** The SQL that was sent since this was last asked. */
    sent: () => logger.statements.splice(0).map((statement) => statement.sql),
  };
}

@TableName('people')
export class Person {
  id = null;
  @TableField('login') userName = null;
  age = null;
  homeCity = null;
}

export const PEOPLE = `create table people (
  id KEY, login varchar(40) unique, age integer default 18, home_city varchar(40) default 'nowhere')`;

export const ALL = 'select id, login, age, home_city from people order by id';
export const crowd = (length) =>
  Array.from({ length }, (_, i) => ({
    userName: `u${i}`,
    age: i % 2 ? i : null,
    homeCity: i % 3 ? `c${i}` : undefined,
  }));

/** Five people, with the ids 1 to 5. */
export function openPeople(database, options = {}) {
  const rows = `insert into people (login, age, home_city) values
    ('ann', 30, 'oslo'), ('bob', 20, 'rome'), ('a%n', 40, 'oslo'), ('a_n', 50, null), ('dan!', null, 'rome')`;
  return open(database, Person, `${PEOPLE}; ${rows}`, options);
}

export class Note {
  id = null;
  title = null;
  @TableField({ fill: 'INSERT' }) madeBy = null;
  @TableField({ fill: 'UPDATE' }) changedBy = null;
  @TableField({ fill: 'INSERT_UPDATE' }) touchedBy = null;
  @Version() version = null;
  @TableLogic() deleted = null;
}

export const NOTES = `create table note (id KEY, title varchar(40) unique, made_by varchar(40), changed_by varchar(40),
  touched_by varchar(40), version integer default 1, deleted integer, tenant_id integer)`;

/** The notes 1 and 2, and the deleted note 3. */
export const SOME_NOTES = `${NOTES};
  insert into note (title, deleted, tenant_id) values ('a', 0, 1), ('b', 0, 1), ('c', 1, 1)`;

export function openNotes(
  database,
  { schema = SOME_NOTES, fill = ({ on }) => on, properties, typeAliases, ...options } = {},
) {
  return open(database, Note, schema, {
    properties: { 'crud.fill': 'Audit', ...properties },
    typeAliases: { Audit: fill, ...typeAliases },
    ...options,
  });
}
