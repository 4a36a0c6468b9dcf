/**
 * SQL that reads a database's catalog. All but `tables` are about one table, and take its name and then its schema,
 * which is null for the usual one.
 */
export interface Catalog {
  /** The names of the current schema's own tables. */
  readonly tables: string;
  /** One row: whether it is a table, and not a view or the like; whether it has triggers; on SQLite, its definition. */
  readonly kind: string;
  /** In order: name, is NOT NULL, has a default, counts up by itself, cannot be written, a name for how it is compared, is text. */
  readonly columns: string;
  /**
   * For each part of each unique index that covers all rows: index, column, whether it is the primary key, whether it
   * holds at all times for what `=` compares; on SQLite, its collation.
   */
  readonly uniques: string;
  /** Where the driver cannot describe them: each enum column, its type as written, and its character set. */
  readonly enums?: string;
  /** The names of the functions that give several rows in a select list. */
  readonly setReturning?: string;
}

const SQLITE_TABLE = '(select ? as name, ? as schema) t';

const sqlite: Catalog = {
  tables: `select name from pragma_table_list
    where schema = 'main' and type = 'table' and lower(substr(name, 1, 7)) <> 'sqlite_'`,
  kind: `select l.type = 'table',
      exists (select 1 from sqlite_master where type = 'trigger' and tbl_name = l.name collate nocase),
      (select sql from sqlite_master where l.schema = 'main' and type = 'table' and name = l.name)
    from ${SQLITE_TABLE}, pragma_table_list(t.name) l where t.schema is null or l.schema = t.schema collate nocase`,
  // A key with no index of its own is the rowid.
  columns: `select name, "notnull" or is_rowid, coalesce(lower(dflt_value), 'null') <> 'null', is_rowid, hidden > 0,
      case when type like '%int%' then 'integer' when is_text then 'text' else lower(type) end, is_text from (
      select c.*, c.pk and not exists (select 1 from pragma_index_list(t.name, t.schema) where origin = 'pk') as is_rowid,
        c.type like '%char%' or c.type like '%clob%' or c.type like '%text%' as is_text
      from ${SQLITE_TABLE}, pragma_table_xinfo(t.name, t.schema) c
    ) order by cid`,
  uniques: `with t as (select * from ${SQLITE_TABLE})
    select '', c.name, 1, 1, null from t, pragma_table_xinfo(t.name, t.schema) c
    where c.pk and not exists (select 1 from pragma_index_list(t.name, t.schema) where origin = 'pk')
    union all
    select i.name, c.name, i.origin = 'pk', 1, lower(c.coll)
    from t, pragma_index_list(t.name, t.schema) i, pragma_index_xinfo(i.name, t.schema) c
    where i."unique" and not i.partial and c.key`,
};

const PG_TABLE = `(select to_regclass(concat_ws('.', quote_ident(schema), quote_ident(name)))
  from (select ?::text as name, ?::text as schema) t)`;

const PG_TYPE = 'coalesce(nullif(typbasetype, 0), atttypid)';

const postgres: Catalog = {
  tables: `select relname from pg_catalog.pg_class c join pg_catalog.pg_namespace n on n.oid = relnamespace
    where nspname = current_schema() and relkind in ('r', 'p') and not relispartition`,
  kind: `select relkind in ('r', 'p'), exists (select from pg_catalog.pg_trigger where tgrelid = c.oid and not tgisinternal)
    from pg_catalog.pg_class c where oid = ${PG_TABLE}`,
  columns: `select attname, attnotnull or typnotnull, atthasdef or typdefault is not null,
      attidentity <> '' or coalesce(pg_get_expr(adbin, adrelid) like 'nextval(%', false),
      attgenerated <> '' or attidentity = 'a',
      case when ${PG_TYPE} in (20, 21, 23) then 'integer' when ${PG_TYPE} in (25, 1043) then 'text'
        else ${PG_TYPE}::text end || ' ' || attcollation,
      typcategory = 'S'
    from pg_catalog.pg_attribute join pg_catalog.pg_type y on y.oid = atttypid
      left join pg_catalog.pg_attrdef on adrelid = attrelid and adnum = attnum
    where attrelid = ${PG_TABLE} and attnum > 0 and not attisdropped order by attnum`,
  // A table's rows include those of its heirs, which its indexes do not cover. An index may also compare in a way of its own.
  uniques: `select indexrelid, attname, indisprimary,
      indisvalid and indimmediate
        and not exists (select from pg_catalog.pg_inherits join pg_catalog.pg_class c on c.oid = inhparent
          where inhparent = indrelid and relkind = 'r')
        and (indcollation[n] = attcollation
          or (select collisdeterministic from pg_catalog.pg_collation l where l.oid = attcollation))
        and (opcdefault or opcname like '%pattern_ops')
        and (opcintype = ${PG_TYPE} or ${PG_TYPE} = 1043 or typcategory in ('E', 'A', 'R'))
    from pg_catalog.pg_index cross join generate_series(0, indnkeyatts - 1) n
      left join pg_catalog.pg_attribute on attrelid = indrelid and attnum = indkey[n]
      left join pg_catalog.pg_type y on y.oid = atttypid left join pg_catalog.pg_opclass o on o.oid = indclass[n]
    where indrelid = ${PG_TABLE} and indisunique and indpred is null`,
  setReturning: 'select distinct lower(proname) from pg_catalog.pg_proc where proretset',
};

const MYSQL_TABLE = 'table_name = ? and table_schema = coalesce(?, database())';
const MYSQL_IS_TABLE = "table_type in ('BASE TABLE', 'SYSTEM VERSIONED')";

const mysql: Catalog = {
  tables: `select table_name from information_schema.tables where table_schema = database() and ${MYSQL_IS_TABLE}`,
  kind: `select ${MYSQL_IS_TABLE}, exists (select 1 from information_schema.triggers
      where event_object_schema = t.table_schema and event_object_table = t.table_name)
    from information_schema.tables t where ${MYSQL_TABLE}`,
  // An enum that is NOT NULL defaults to its first value.
  columns: `select column_name, is_nullable = 'NO', column_default is not null or data_type = 'enum',
      extra like '%auto_increment%', extra like '%VIRTUAL GENERATED%' or extra like '%STORED GENERATED%',
      case when data_type in ('tinyint', 'smallint', 'mediumint', 'int', 'bigint') then 'integer'
        when data_type in ('char', 'varchar') then concat('text ', collation_name)
        else concat_ws(' ', data_type, collation_name) end,
      character_maximum_length is not null
    from information_schema.columns where ${MYSQL_TABLE} order by ordinal_position`,
  uniques: `select index_name, column_name, index_name = 'PRIMARY', sub_part is null
    from information_schema.statistics where ${MYSQL_TABLE} and non_unique = 0`,
  enums: `select column_name, column_type, character_set_name
    from information_schema.columns where ${MYSQL_TABLE} and data_type = 'enum'`,
};

/** By the name of the dialect's syntax. */
export const CATALOGS: ReadonlyMap<string, Catalog> = new Map(Object.entries({ sqlite, postgres, mysql }));
