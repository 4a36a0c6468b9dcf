import type { Column } from '@tybatis/core';
import type { NativeStatement } from '../clients/client.js';
import { columnType } from './column-type.js';
import { CALLERS_ROWID } from './read-commands.js';

/** The columns of a statement's latest run: `previous` itself if they are the same. */
export function describeColumns(statement: NativeStatement, previous: readonly Column[] = []): readonly Column[] {
  const columns = statement.columns().map(({ name, type }) => ({
    name: name.replaceAll(CALLERS_ROWID, 'last_insert_rowid'),
    type: columnType(type),
  }));
  const isSame =
    columns.length === previous.length &&
    columns.every(({ name, type }, i) => name === previous[i]?.name && type === previous[i]?.type);
  return isSame ? previous : columns;
}
