import { LRUCache } from 'lru-cache';
import type { SourceLocation } from '../../errors/tybatis-error.js';
import { Traced, toText, untraced } from '../../expression/index.js';
import { RawSql } from '../../model/raw.js';
import { Fragment, type FragmentTools } from '../fragment.js';
import { joinPieces, type Piece } from '../join-pieces.js';
import { guardedText, isHarmless } from '../substitution-guard.js';
import { evaluate, type LocatedExpression, type SqlNode } from './sql-node.js';

export interface Splice {
  readonly parts: readonly (string | LocatedExpression)[];
  readonly isGuarded: boolean;
  readonly location: SourceLocation | undefined;
}

/** A literal that the guard admits stays a value, so that '-1' is still kept apart from a minus sign before it. */
function isMappersSql(result: unknown): boolean {
  return result instanceof Traced && typeof result.value === 'string' && !isHarmless(result.value);
}

/** Text with `${}` in it. What it splices may complete a `#{}`, so fragments are compiled from the result, and kept. */
export function spliceNode({ parts, isGuarded, location }: Splice, tools: FragmentTools): SqlNode {
  let fragments: LRUCache<string, Fragment> | undefined;

  return (out, scope) => {
    const opening = out.separator?.formAfter(out.opening).opening ?? out.opening;
    let key = `${opening.length}<${opening}`;
    const pieces = parts.map((part): Piece => {
      if (typeof part === 'string') return { text: part, isTrusted: true };
      const result = evaluate(part, scope);
      const value = untraced(result) ?? '';
      const isTrusted = !isGuarded || value instanceof RawSql || isMappersSql(result);
      const text = isTrusted ? toText(value) : guardedText(value, part.source);
      key += `${text.length}${isTrusted ? ':' : '?'}${text}`;
      return { text, isTrusted };
    });

    fragments ??= new LRUCache({ max: 64, maxSize: 100_000, sizeCalculation: (_fragment, { length }) => length });
    let fragment = fragments.get(key);
    if (!fragment) {
      fragment = new Fragment(joinPieces(pieces, opening, tools.syntax), tools, location);
      fragments.set(key, fragment);
    }
    out.write(fragment, scope);
  };
}
