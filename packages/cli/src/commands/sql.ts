import { tokenize } from '@tybatis/sql';
import type { Command } from '../command.js';
import { openProject, PROJECT_OPTIONS } from '../project.js';
import { givenParameter, PARAMS_OPTION, reportingFailure } from '../statement-input.js';
import { toJson } from '../terminal.js';

export const sql: Command = {
  usage: 'sql ID',
  summary: "Prints a statement's SQL and values, without running it",
  options: { ...PARAMS_OPTION, ...PROJECT_OPTIONS },
  arity: [1, 1],

  async run(invocation) {
    const { positionals, terminal } = invocation;
    const parameter = givenParameter(invocation);
    await using factory = await openProject(invocation);
    const { configuration } = factory;
    const statement = configuration.getMappedStatement(positionals[0] as string);
    return await reportingFailure(invocation, () => {
      const { sql, values, parameterMappings } = statement.getBoundSql(parameter);
      terminal.json({ statement: statement.id, sql, values });
      // Tags leave blank lines and indents behind. Literals keep theirs.
      const tidy = tokenize(sql, configuration.dialect.syntax).map(({ kind, text }) =>
        kind !== 'whitespace' ? text : text.includes('\n') ? '\n' : ' ',
      );
      terminal.print(tidy.join(''));
      if (values.length > 0) terminal.print();
      for (const [i, value] of values.entries()) {
        const shown = typeof value === 'bigint' ? String(value) : toJson(value);
        terminal.print(`${terminal.paint('dim', `-- ${i + 1} ${parameterMappings[i]?.property ?? ''} =`)} ${shown}`);
      }
    });
  },
};
