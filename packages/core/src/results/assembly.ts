import type { Row } from '../driver/result-set.js';
import { ResultMappingError } from '../errors/usage-errors.js';
import { readPath, writePath } from '../support/property-path.js';
import type { Holder, LinkPlan } from './plan.js';
import type { Join, Shape } from './shapes.js';

/** A property that waits for another select or result set. */
export interface PendingLink {
  readonly plan: LinkPlan;
  readonly owner: object;
  readonly row: Row;
}

/** What is done with the objects that rows turn out to hold. */
export interface Assembly {
  create(shape: Shape, row: Row): unknown;
  attach(parent: unknown, join: Join, child: unknown): void;
}

/** Puts one result in its property: into the collection, or as its value. */
export function attach(owner: object, { path, makers, collection, mapping }: Holder, child: unknown): void {
  if (!collection) {
    writePath(owner, path, child, makers);
    return;
  }
  const items = readPath(owner, path);
  if (Array.isArray(items)) items.push(child);
  else if (items instanceof Set) items.add(child);
  else
    throw new ResultMappingError(`The property '${mapping.property}' is not an array or a Set.`, {
      location: mapping.location,
    });
}

/** Builds objects as their rows come. */
export class DirectAssembly implements Assembly {
  readonly links: PendingLink[] = [];

  create(shape: Shape, row: Row, nested?: readonly unknown[]): unknown {
    const owner = shape.build(row, nested);
    const { links } = shape.plan;
    for (let i = 0; i < links.length; i++) this.links.push({ plan: links[i] as LinkPlan, owner: owner as object, row });
    return owner;
  }

  attach(parent: unknown, join: Join, child: unknown): void {
    join.attach(parent as object, child);
  }
}
