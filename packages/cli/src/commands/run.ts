import type { Configuration, MappedStatement } from '@tybatis/core';
import { isPlainRead, readSql } from '@tybatis/sql';
import { CannotRun, type Command } from '../command.js';
import { DATABASE_OPTIONS, openProject } from '../project.js';
import { givenParameter, PARAMS_OPTION, reportingFailure } from '../statement-input.js';
import { tableOf } from '../table.js';

/** Gives whether the statement may write, and refuses one whose writes a rollback might not undo. */
function mayWrite(
  statement: MappedStatement,
  parameter: unknown,
  configuration: Configuration,
  commits: boolean,
): boolean {
  // A key that is selected first may be needed to render the rest, and such a statement is a plain write anyway.
  const sql = statement.keys?.selectKey?.order === 'BEFORE' ? undefined : statement.getBoundSql(parameter).sql;
  const { syntax } = configuration.dialect;
  if (sql !== undefined && !statement.affectData && isPlainRead(sql, syntax)) return false;
  const structure = sql === undefined ? undefined : readSql(sql, syntax);
  const isUndoable =
    configuration.environment?.transactionManager !== 'MANAGED' &&
    !structure?.problem &&
    !structure?.writes.some(({ kind }) => kind === 'truncate');
  if (isUndoable || commits) return true;
  throw new CannotRun(
    `${statement.id} might commit by itself, as DDL, procedures and MANAGED transactions can. Add --commit to run it.`,
  );
}

const rows = (count: number): string => `${count} ${count === 1 ? 'row' : 'rows'}`;

export const run: Command = {
  usage: 'run ID',
  summary: 'Runs a statement and prints its results; a write is rolled back',
  options: { ...PARAMS_OPTION, commit: { help: 'Keeps what the statement writes' }, ...DATABASE_OPTIONS },
  arity: [1, 1],

  async run(invocation) {
    const { positionals, options, terminal } = invocation;
    const parameter = givenParameter(invocation);
    await using factory = await openProject(invocation);
    const statement = factory.configuration.getMappedStatement(positionals[0] as string);
    const committed = options.commit === true;
    return await reportingFailure(invocation, async () => {
      const writes = mayWrite(statement, parameter, factory.configuration, committed);
      await using session = factory.openSession({ executorType: 'SIMPLE' });
      const results =
        statement.sqlCommandType === 'SELECT' ? await session.selectList(statement, parameter) : undefined;
      const count = results?.length ?? (await session.update(statement, parameter));
      await (committed ? session.commit() : session.rollback());

      terminal.json({ statement: statement.id, count, results, ...(writes && { committed, parameter }) });
      const [heading, ...lines] = results?.length ? tableOf(results) : [];
      if (heading !== undefined) terminal.print([terminal.paint('bold', heading), ...lines, ''].join('\n'));
      const fate = committed ? ', committed' : ', rolled back (add --commit to keep it)';
      terminal.print(rows(count) + (writes ? fate : ''));
    });
  },
};
