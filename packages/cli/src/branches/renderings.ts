import type { Configuration, MappedStatement } from '@tybatis/core';
import { type Arm, type Branch, Outline } from './outline.js';
import { type RenderedRoute, renderRoute } from './render-route.js';
import { type Appetite, type Piece, Route } from './route.js';

export interface Rendering extends RenderedRoute {
  /** The branches that it takes. */
  readonly branches: readonly Branch[];
  /** The branch that it was made for. */
  readonly target: Branch | undefined;
  readonly appetite: Appetite;
  /** It has an empty `<set>` or `<foreach>`. Callers avoid those, so its failure proves nothing. */
  readonly hasGap: boolean;
  /** Where its text comes from. */
  readonly pieces: readonly Piece[];
}

export interface Unreachable {
  readonly branch: Branch;
  /** It is for another database; or no parameter takes it; or none was found, though one may exist. */
  readonly cause: 'database' | 'contradiction' | 'unknown';
}

export interface Renderings {
  /** No two have the same SQL and parameters. The first takes as many branches as can be taken together. */
  readonly renderings: Rendering[];
  /** Those that hold a `${}` with no stand-in, as `SPLICED`. They are not for a database. */
  readonly sketches: Rendering[];
  /** Why the renderings do not cover the statement, if they do not. */
  readonly unchecked: string | undefined;
  readonly unreachable: Unreachable[];
}

const EMPTY_LIST = /\bset\s+where\b|\bset\s*$|\bvalues\s*\(\s*\)/i;

function causeOf({ sources }: Arm, { assumptions }: Route): Unreachable['cause'] {
  if (sources.includes('_databaseId')) return 'database';
  return assumptions.isIncomplete || sources.includes('<foreach>') ? 'unknown' : 'contradiction';
}

/**
 * SQL that takes each branch with as many others as it can, and with as few, and SQL that takes none:
 * at most two renderings for each branch, and two more. A `<selectKey>` is a statement of its own.
 */
export function renderingsOf(statement: MappedStatement, configuration: Configuration): Renderings {
  const { script } = statement.sqlSource;
  if (!script) {
    const unchecked = 'its SQL comes from a provider, another language or a parameterMap';
    return { renderings: [], sketches: [], unchecked, unreachable: [] };
  }
  const outline = new Outline(script, configuration.databaseId);
  const bySql = new Map<string, Rendering>();
  const taken = new Set<Branch>();
  const missed = new Map<Branch, Unreachable>();

  function travel(appetite: Appetite, arm?: Arm): boolean {
    const route = new Route(outline, appetite, arm?.path);
    const { nodes, pieces } = route;
    if (!nodes) {
      if (arm) missed.set(arm.branch, { branch: arm.branch, cause: causeOf(arm, route) });
      return false;
    }
    const branches = [...route.branches];
    for (const branch of branches) taken.add(branch);
    const rendered = renderRoute(nodes, pieces, statement, configuration);
    const hasGap = route.hasGap || (appetite !== 'most' && EMPTY_LIST.test(rendered.sql));
    const key = `${rendered.sql}\0${rendered.parameterMappings.map(({ property }) => property)}`;
    const same = bySql.get(key);
    const rendering = same
      ? { ...same, branches: [...new Set([...same.branches, ...branches])] }
      : { ...rendered, branches, target: arm?.branch, appetite, hasGap, pieces };
    bySql.set(key, rendering);
    return true;
  }

  travel('most');
  for (const arm of outline.arms) if (!taken.has(arm.branch)) travel('most', arm);
  const alone = new Set<Branch>();
  for (const arm of outline.arms) if (!alone.has(arm.branch) && travel('fewest', arm)) alone.add(arm.branch);
  if (outline.arms.length > 0) travel('none');

  const rank = ({ hasGap, appetite, branches }: Rendering): number =>
    hasGap ? -1 : branches.length + (appetite === 'most' ? outline.arms.length : 0);
  const found = [...bySql.values()].sort((a, b) => rank(b) - rank(a));
  const unreachable = [...missed.values()].filter(({ branch }) => !taken.has(branch));
  const spliced = [...new Set(found.flatMap(({ unknown }) => unknown))];
  const unsolved = unreachable.find(({ cause }) => cause === 'unknown');
  return {
    renderings: found.filter(({ unknown }) => unknown.length === 0),
    sketches: found.filter(({ unknown }) => unknown.length > 0),
    unchecked:
      spliced.length > 0
        ? `only a call knows the text of ${spliced.join(', ')}`
        : unsolved && `no parameter was found that takes ${unsolved.branch.label}`,
    unreachable,
  };
}
