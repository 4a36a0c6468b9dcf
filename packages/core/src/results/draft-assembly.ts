import type { Row } from '../driver/result-set.js';
import { ResultMappingError } from '../errors/usage-errors.js';
import { type Assembly, attach, type DirectAssembly } from './assembly.js';
import { isCell, type JoinPlan, type LinkPlan } from './plan.js';
import type { Join, Shape } from './shapes.js';

export type LoadArgument = (plan: LinkPlan, row: Row) => Promise<unknown>;

interface Draft {
  readonly shape: Shape;
  readonly row: Row;
  readonly children: Map<JoinPlan, Draft[]>;
  state: 'waiting' | 'constructing' | 'constructed';
  value?: unknown;
}

/** For constructors that take other results: notes what the rows hold, and constructs once the arguments are whole. */
export class DraftAssembly implements Assembly {
  readonly #direct: DirectAssembly;
  readonly #load: LoadArgument;

  constructor(direct: DirectAssembly, load: LoadArgument) {
    this.#direct = direct;
    this.#load = load;
  }

  create(shape: Shape, row: Row): Draft {
    return { shape, row, children: new Map(shape.plan.joins.map((join) => [join, []])), state: 'waiting' };
  }

  attach(parent: unknown, { plan }: Join, child: unknown): void {
    (parent as Draft).children.get(plan)?.push(child as Draft);
  }

  async finish(drafts: readonly unknown[]): Promise<unknown[]> {
    const results: unknown[] = [];
    for (const draft of drafts) results.push(draft && (await this.#construct(draft as Draft)).value);
    return results;
  }

  // Gives the draft and not its value, since a promise would unwrap a value that has a `then`.
  async #construct(draft: Draft): Promise<Draft> {
    if (draft.state === 'constructed') return draft;
    const { shape, row, children } = draft;
    if (draft.state === 'constructing') {
      const { id, location } = shape.plan.resultMap;
      throw new ResultMappingError(`A constructor argument of '${id}' refers to the object being constructed.`, {
        location,
      });
    }
    draft.state = 'constructing';
    const nested: unknown[] = [];
    for (const [i, argument] of shape.plan.arguments.entries()) {
      if (argument === undefined || isCell(argument)) continue;
      if (argument.kind === 'link') {
        nested[i] = await this.#load(argument, row);
        continue;
      }
      const items = await this.finish(children.get(argument) ?? []);
      nested[i] = argument.collection === 'set' ? new Set(items) : argument.collection ? items : (items.at(-1) ?? null);
      children.delete(argument);
    }
    draft.value = this.#direct.create(shape, row, nested);
    draft.state = 'constructed';
    for (const [join, drafts] of children) {
      for (const child of await this.finish(drafts)) attach(draft.value as object, join, child);
    }
    return draft;
  }
}
