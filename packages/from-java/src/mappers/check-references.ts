import { parseDocument } from '@tybatis/xml';
import type { Conversion } from '../conversion.js';
import type { JavaType } from '../java/model.js';
import type { Reference } from './annotated-results.js';
import { Unusable } from './annotation-values.js';
import { fail, type Member, PLUS_METHODS } from './plan-mapper.js';

interface Planned {
  readonly type: JavaType;
  readonly members: readonly Member[];
  readonly entity: JavaType | undefined;
}

const isLive = ({ annotated, overloads }: Member): boolean =>
  annotated !== undefined && overloads.some(({ signature }) => signature);

function isDefined({ app, project }: Conversion, mappers: readonly Planned[], { kind, id }: Reference): boolean {
  const namespace = id.slice(0, id.lastIndexOf('.'));
  const name = id.slice(namespace.length + 1);
  const files = app.mappers.filter((file) => file.namespace === namespace && file.fault === undefined);
  const mapper = mappers.find(({ type }) => type.binaryName === namespace);
  const live = mapper?.members.filter(isLive) ?? [];
  if (kind === 'statement') {
    if (mapper?.entity && PLUS_METHODS.has(name) && /^select(ById|List|One)$/.test(name)) return true;
    return (
      live.some((each) => each.name === name) || files.some((file) => file.statements.some((each) => each.id === id))
    );
  }
  if (live.some(({ annotated }) => annotated?.results?.id === name)) return true;
  const elements = files.flatMap(({ resource: { file } }) => parseDocument(project.readText(file), file).children);
  return elements.some(
    (each) => 'name' in each && each.name === 'resultMap' && [name, id].includes(each.attributes.id ?? ''),
  );
}

/** Fails each method whose annotations name what does not exist, or what has failed, since nothing would load with it. */
export function checkReferences(conversion: Conversion, mappers: readonly Planned[]): void {
  for (let hasChanged = true; hasChanged; ) {
    hasChanged = false;
    for (const { annotated, overloads } of mappers.flatMap(({ members }) => members.filter(isLive))) {
      const missing = annotated?.references.find((reference) => !isDefined(conversion, mappers, reference));
      if (!missing) continue;
      hasChanged = true;
      const cause = `it needs the ${missing.kind} ${missing.id}, which is missing or not converted.`;
      for (const overload of overloads.filter(({ signature }) => signature))
        fail(conversion, overload, new Unusable(overload.method.place, cause));
    }
  }
}
