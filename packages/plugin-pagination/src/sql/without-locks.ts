import type { Edit } from '@tybatis/sql';
import type { Added, Call, Rewrite } from '../call.js';
import { upper } from './shape.js';

const LOCK = /^(?:FOR (?:UPDATE|SHARE|NO|KEY)|LOCK IN)$/;
const AFTER_LOCK = /^(?:[);]|LIMIT|OFFSET|FETCH|UNION|INTERSECT|EXCEPT|)$/;

const dropLocks: Rewrite = ({ sql }) => {
  const { tokens } = sql;
  const edits: Edit<Added>[] = [];
  for (let i = 0; i < tokens.length; i++) {
    if (!LOCK.test(`${upper(tokens[i])} ${upper(tokens[i + 1])}`)) continue;
    const start = tokens[i]?.start ?? 0;
    while (!AFTER_LOCK.test(upper(tokens[i]))) i++;
    edits.push({ start, end: tokens[i]?.start ?? sql.sql.length, parts: [] });
  }
  return edits.length > 0 ? sql.splice(edits) : undefined;
};

/** The call without FOR UPDATE and the like, in subqueries too. */
export function withoutLocks(call: Call): Call {
  return call.rewritten(dropLocks) ?? call;
}
