import { ParameterError } from '../../errors/usage-errors.js';
import { isScalar, NamedParameters } from '../../model/parameter.js';
import { pathSegments, readPath } from '../../support/property-path.js';

/** A property that a key goes to. */
export interface KeyTarget {
  readonly owner: object;
  readonly path: readonly string[];
}

const isCollection = (value: unknown): value is Iterable<unknown> => Array.isArray(value) || value instanceof Set;

/** The one argument that a parameter wraps, in which case a keyProperty need not name it. */
function soleArgument(parameter: object): unknown {
  const values = [...new Set(Object.values(parameter))];
  if (values.length !== 1) return undefined;
  const [value] = values;
  const isRows = Array.isArray(value) && value.length > 0 && !value.some(isScalar);
  return parameter instanceof NamedParameters || isRows ? value : undefined;
}

function targetsIn(value: unknown, path: readonly string[]): KeyTarget[] | undefined {
  if (isCollection(value)) {
    const items = [...value];
    return items.some(isScalar) ? undefined : items.map((owner) => ({ owner: owner as object, path }));
  }
  if (isScalar(value)) return undefined;
  const next = path.length > 1 ? readPath(value as object, path.slice(0, 1)) : undefined;
  return isScalar(next) ? [{ owner: value as object, path }] : targetsIn(next, path.slice(1));
}

/** Where the keys of a `keyProperty` go, one target for each row; undefined if the parameter has no such place. */
export function findKeyTargets(parameter: unknown, keyProperty: string): KeyTarget[] | undefined {
  if (isScalar(parameter)) return undefined;
  const path = pathSegments(keyProperty);
  const [head = ''] = path;
  if (isCollection(parameter)) {
    return targetsIn(
      parameter,
      path.length > 1 && ['list', 'collection', 'array'].includes(head) ? path.slice(1) : path,
    );
  }
  if (path.length > 1 && Object.hasOwn(parameter as object, head)) return targetsIn(parameter, path);
  const sole = soleArgument(parameter as object);
  return sole === undefined && parameter instanceof NamedParameters ? undefined : targetsIn(sole ?? parameter, path);
}

export function noPlaceForKey(parameter: unknown, keyProperty: string): ParameterError {
  const names = parameter instanceof NamedParameters ? Object.keys(parameter) : [];
  const advice =
    names.length > 0
      ? `Start it with the name of an object among: ${names.join(', ')}.`
      : 'Pass an object, or a list of objects.';
  return new ParameterError(`The keyProperty '${keyProperty}' has nowhere to go. ${advice}`);
}

export function unwritable(property: string): ParameterError {
  return new ParameterError(`The parameter's '${property}' cannot be set: it is frozen, sealed or read-only.`);
}
