import type { MappedStatement } from '../model/mapped-statement.js';
import { reachableFrom } from '../model/result-map.js';
import { textOf } from '../model/script.js';
import type { EffectsOf } from '../model/sql-effects.js';

const verdicts = new WeakMap<MappedStatement, boolean>();

/**
 * Whether a nested select, and all that it leads to, gives the same in any order. One that writes, locks or draws from
 * a sequence does not. Nor does a constructor's, whose cycle is an error or not by where it is entered.
 */
export function isOrderFree(select: MappedStatement, effectsOf: EffectsOf): boolean {
  let verdict = verdicts.get(select);
  if (verdict === undefined) {
    verdict = judge(select, effectsOf);
    verdicts.set(select, verdict);
  }
  return verdict;
}

function judge(select: MappedStatement, effectsOf: EffectsOf): boolean {
  const reached = new Set([select]);
  for (const { affectData, flushCache, statementType, sqlSource, resultMaps } of reached) {
    if (affectData || flushCache || statementType !== 'PREPARED' || !sqlSource.script) return false;
    if (!effectsOf(textOf(sqlSource.script).replace(/[#$]\{[^}]*\}/g, ' ? ')).isRead) return false;
    for (const { nestedSelect, isConstructorArg } of resultMaps
      .flatMap(reachableFrom)
      .flatMap(({ mappings }) => mappings)) {
      if (!nestedSelect) continue;
      const next = nestedSelect.find();
      if (isConstructorArg || !next) return false;
      reached.add(next);
    }
  }
  return true;
}
