import { openingAtEnd, type SqlSyntax, tokenize } from '@tybatis/sql';
import { LRUCache } from 'lru-cache';
import { ParameterError } from '../../errors/usage-errors.js';
import type { BoundRawSql } from '../../model/bound-raw-sql.js';
import type { ParameterScope } from '../parameter-scope.js';
import type { SqlBuffer } from '../sql-buffer.js';
import type { Change } from '../sql-text.js';

export type BoundSplicer = (raw: BoundRawSql, source: string, out: SqlBuffer, scope: ParameterScope) => void;

interface Form {
  readonly placeholders: number;
  readonly isClosed: boolean;
  readonly appending: Change;
}

function formOf(sql: string, syntax: SqlSyntax): Form {
  const tokens = tokenize(sql, syntax);
  const opening = openingAtEnd(tokens);
  // A last line comment would swallow the SQL after it.
  const endsInLineComment = /^(?:--|#)/.test(opening);
  const piece = endsInLineComment ? `${sql}\n` : sql;
  return {
    placeholders: tokens.filter(({ kind }) => kind === 'placeholder').length,
    isClosed: opening === '' || endsInLineComment,
    appending: {
      cost: () => piece.length,
      apply: (before) => (before.slice(-1).trim() === '' ? before + piece : `${before} ${piece}`),
    },
  };
}

/** Writes SQL that brings its own values. It stands apart from the text beside it, and is not read for `#{}`. */
export function boundSplicer(syntax: SqlSyntax): BoundSplicer {
  const forms = new LRUCache<string, Form>({
    max: 64,
    maxSize: 100_000,
    sizeCalculation: (_form, { length }) => length + 1,
    memoMethod: (sql) => formOf(sql, syntax),
  });

  return (raw, source, out, scope) => {
    const refuse = (cause: string): never => {
      throw new ParameterError(`\${${source}} is SQL with values of its own, and ${cause}.`);
    };
    const opening = out.nextOpening;
    if (opening !== '') {
      // Its text could end the comment, so none of it is written.
      if (tokenize(`${opening} `, syntax)[0]?.kind === 'comment') return;
      refuse('cannot stand inside quotes or an executable comment');
    }
    const { sql, values, parameterMappings } = raw.write(out.context);
    const { placeholders, isClosed, appending } = forms.memo(sql);
    if (!isClosed) refuse('leaves a quote or a comment open');
    if (placeholders !== values.length) refuse(`has ${placeholders} placeholders for ${values.length} values`);
    if (sql.trim() === '') return;

    out.beginPiece(scope);
    for (let i = 0; i < values.length; i++) {
      out.values.push(values[i]);
      out.mappings.push(parameterMappings[i] ?? { property: source });
    }
    out.text = out.text.with(appending);
  };
}
