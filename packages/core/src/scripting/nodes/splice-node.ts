import { LRUCache } from 'lru-cache';
import type { SourceLocation } from '../../errors/tybatis-error.js';
import { Traced, toText, untraced } from '../../expression/index.js';
import { BoundRawSql, refuseBareText } from '../../model/bound-raw-sql.js';
import { RawSql } from '../../model/raw.js';
import { Fragment, type FragmentTools } from '../fragment.js';
import { joinPieces, type Piece } from '../join-pieces.js';
import type { ParameterScope } from '../parameter-scope.js';
import type { SqlBuffer } from '../sql-buffer.js';
import { guardedText, isHarmless } from '../substitution-guard.js';
import { type BoundSplicer, boundSplicer } from './splice-bound.js';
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
  let spliceBound: BoundSplicer | undefined;

  function write(pieces: readonly Piece[], spliced: string, out: SqlBuffer, scope: ParameterScope): void {
    const opening = out.nextOpening;
    const key = `${opening.length}<${opening}${spliced}`;
    fragments ??= new LRUCache({ max: 64, maxSize: 100_000, sizeCalculation: (_fragment, { length }) => length });
    let fragment = fragments.get(key);
    if (!fragment) {
      fragment = new Fragment(joinPieces(pieces, opening, tools.syntax), tools, location);
      fragments.set(key, fragment);
    }
    out.write(fragment, scope);
  }

  return (out, scope) => {
    let pieces: Piece[] = [];
    // Which parts the pieces start with, and what was spliced into them.
    let spliced = '';
    let followsBound = false;
    for (let i = 0; i < parts.length; i++) {
      const part = parts[i] as string | LocatedExpression;
      if (typeof part === 'string') {
        // The buffer puts that space back.
        const text: string = followsBound && pieces.length === 0 ? part.replace(/^ /, '') : part;
        if (text !== '' || !followsBound) pieces.push({ text, isTrusted: true });
        continue;
      }
      const result = evaluate(part, scope);
      const value = untraced(result) ?? '';
      if (value instanceof BoundRawSql) {
        const before = pieces.map(({ text }) => text).join('');
        if (before.lastIndexOf('#{') > before.lastIndexOf('}')) refuseBareText();
        if (before !== '') write(pieces, spliced, out, scope);
        scope.location = part.location;
        spliceBound ??= boundSplicer(tools.syntax);
        spliceBound(value, part.source, out, scope);
        pieces = [];
        spliced = `${i}>`;
        followsBound = true;
        continue;
      }
      const isTrusted = !isGuarded || value instanceof RawSql || isMappersSql(result);
      const text = isTrusted ? toText(value) : guardedText(value, part.source);
      spliced += `${text.length}${isTrusted ? ':' : '?'}${text}`;
      pieces.push({ text, isTrusted });
    }
    if (pieces.length > 0) write(pieces, spliced, out, scope);
  };
}
