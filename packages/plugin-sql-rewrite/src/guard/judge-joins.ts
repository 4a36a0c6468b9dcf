import type { Delete, Join, Source, SqlStructure, Update } from '@tybatis/sql';
import { isNarrow, judgeCondition } from '../judge-condition.js';
import { inside, nameOf, split, type Tokens } from './condition-tokens.js';

/** What a part of a join says of some sources: that it leaves few of their rows, or only pairs them. */
type Effect = 'picks' | 'pairs' | 'none';

interface Part {
  readonly names: readonly string[];
  readonly effect: (values: readonly unknown[]) => Effect;
}

function flatten(source: Source): Source[] {
  const all = [source];
  for (const each of all) {
    if (each.kind === 'join') all.push(each.left, each.right);
    else if (each.kind === 'group') all.push(each.source);
  }
  return all;
}

function namesIn(source: Source): string[] {
  return flatten(source).flatMap((each) => {
    const name = each.kind === 'join' ? undefined : (each.alias ?? (each.kind === 'table' ? each.name : undefined));
    return name ? [name.value.toUpperCase()] : [];
  });
}

function conjuncts(tokens: Tokens): Tokens[] {
  const bare = inside(tokens) ?? tokens;
  return split(bare, ['OR', '||', 'XOR']).length > 1 ? [bare] : split(bare, ['AND', '&&']);
}

function partsOfJoin(structure: SqlStructure, join: Join): Part[] {
  const all = namesIn(join);
  // Only USING stands after the right side where there is no ON.
  if (!join.on) return join.end > join.right.end ? [{ names: all, effect: () => 'pairs' }] : [];
  const conditions = conjuncts(structure.tokensOf(join.on.body)).map((tokens) => ({
    judge: judgeCondition(structure, tokens),
    named: all.filter((name) => tokens.some((token, i) => tokens[i + 1]?.text === '.' && nameOf(token) === name)),
  }));
  const pairs = (values: readonly unknown[]): boolean =>
    conditions.some(({ judge }) => judge(values) === 'varies' && judge(values, true) === true);
  return conditions.flatMap(({ judge, named }): Part[] => [
    {
      names: named.length > 1 ? named : all,
      effect: (values) =>
        judge(values) === 'varies' && (named.length > 1 || judge(values, true) === true) ? 'pairs' : 'none',
    },
    { names: all, effect: (values) => (judge(values) === false ? 'picks' : 'none') },
    {
      names: named.length > 0 ? named : all,
      // A column with no qualifier may be of either side, so the sides must be paired.
      effect: (values) => (judge(values, true) === 'varies' && (named.length > 0 || pairs(values)) ? 'picks' : 'none'),
    },
  ]);
}

function partsOf(structure: SqlStructure, source: Source): Part[] {
  if (source.kind === 'join') return source.type === 'inner' ? partsOfJoin(structure, source) : [];
  const [select, ...others] = (source.kind === 'derived' && source.query?.terms) || [];
  if (select?.kind !== 'select' || !select.where || others.length > 0) return [];
  const judge = judgeCondition(structure, structure.tokensOf(select.where.body));
  return [{ names: namesIn(source), effect: (values) => (isNarrow(judge(values, true)) ? 'picks' : 'none') }];
}

function targetsOf(write: Update | Delete): string[] {
  const all = namesIn(write.sources[0] as Source);
  if (write.kind === 'delete')
    return write.targets.length > 0 ? write.targets.map(({ value }) => value.toUpperCase()) : all;
  const tables = flatten(write.sources[0] as Source).flatMap((source) =>
    source.kind === 'table' ? namesIn(source) : [],
  );
  return write.assignments.flatMap(({ names }) => names.at(-2)?.value.toUpperCase() ?? tables);
}

/** Whether inner joins keep each table that is written to some of its rows: it is picked from, or paired with one that is. */
export function judgeJoins(structure: SqlStructure, write: Update | Delete): (values: readonly unknown[]) => boolean {
  const [first] = write.sources;
  if (first?.kind !== 'join' && first?.kind !== 'group') return () => false;
  const parts = flatten(first).flatMap((source) => partsOf(structure, source));
  const targets = targetsOf(write);
  return (values) => {
    const effects = parts.map(({ names, effect }) => ({ names, effect: effect(values) }));
    const narrowed = new Set(effects.flatMap(({ names, effect }) => (effect === 'picks' ? names : [])));
    for (const name of narrowed)
      for (const { names, effect } of effects)
        if (effect === 'pairs' && names.includes(name)) for (const other of names) narrowed.add(other);
    return targets.length > 0 && targets.every((name) => narrowed.has(name));
  };
}
