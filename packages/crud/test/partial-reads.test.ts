import { raw } from '@tybatis/core';
import { defineEntity, QueryWrapper, TableField } from '@tybatis/crud';
import { expect, it } from 'vitest';
import { onDatabases } from '../../../tests/support/databases.js';
import { open, query } from './support.js';

class Task {
  id = null;
  title = null;
  state = 'new';
}
const TASKS =
  "create table task (id KEY, title varchar(9), state varchar(9)); insert into task (title, state) values ('a', 'done')";

onDatabases((database) => {
  it('does not write the initial value of a property that was not read', async () => {
    const { mapper } = await open(database, Task, TASKS);
    for (const wrapper of [
      query().select('id', 'title'),
      new QueryWrapper().select(raw('id, upper(title) as title')),
    ]) {
      const [task] = await mapper.selectList(wrapper);
      expect(task.state).toBeNull();
      await mapper.updateById(task);
    }
    expect((await mapper.selectPage({ size: 1 }, query().select('id'))).items[0].state).toBeNull();
    for (const columns of ['*', 'id, state'])
      expect((await mapper.selectOne(new QueryWrapper().select(raw(columns)))).state).toBe('done');
  });

  it('refuses two columns that differ only in case', async () => {
    class Twins extends Task {}
    defineEntity(Twins, { fields: { state: TableField('"Title"') } });
    await expect(open(database, Twins, TASKS)).rejects.toThrow(/one column for 'title' and 'state'/);
  });
});
