import type { MappedStatement } from '@tybatis/core';
import type { SqlSyntax } from '@tybatis/sql';
import type { SentRendering } from '../branches/sent-renderings.js';
import { namedPlaceholderAt, operatorAt, unboundMessage } from '../branches/unbound-placeholders.js';
import type { Fault } from './finding.js';
import { SourceText } from './source-text.js';

/** Finds in the mapper the placeholders of a rendering that nothing binds. Online, the database judges what may be a column. */
export function lintPlaceholders(
  { unbound, pieces }: SentRendering,
  statement: MappedStatement,
  syntax: SqlSyntax,
  isOnline: boolean,
): Fault[] {
  return unbound.flatMap(({ text, mayBeColumn }): Fault[] => {
    if (mayBeColumn && isOnline) return [];
    const rule = 'unbound-placeholder';
    const source = new SourceText(pieces, syntax);
    const { tokens, marks } = source;
    const faults = tokens.flatMap(({ kind, start }, at): Fault | [] => {
      const isBare = kind === 'placeholder' && marks.every((mark) => mark.at !== at);
      if ((isBare ? '?' : namedPlaceholderAt(tokens, at, syntax)) !== text) return [];
      const { run, location } = source.trace(start);
      const message = unboundMessage(text, syntax, operatorAt(tokens, at));
      return { rule, message, location: location ?? statement.location, branch: run?.branch?.label };
    });
    if (faults.length > 0) return faults;
    return [
      { rule, message: `A plugin adds the placeholder ${text}, and no value for it.`, location: statement.location },
    ];
  });
}
