import { isOutOfReach } from '../support/property-path.js';

type Members = Record<string, unknown>;

const OBJECT_PROTOTYPE = Object.prototype as Members;
const TypedArray = Object.getPrototypeOf(Uint8Array);
const BUILT_IN_PROTOTYPES = new Set<unknown>(
  [Object, Function, Array, Map, Set, Date, RegExp, Promise, Buffer, Uint8Array, TypedArray].map(
    (type) => type.prototype,
  ),
);

/** A member that the user's own code gave to `target`; undefined for those of JavaScript's built-in classes. */
export function ownMember(target: object, name: string): unknown {
  if (isOutOfReach(name)) return undefined;
  for (let owner = target; owner !== null && !BUILT_IN_PROTOTYPES.has(owner); owner = Object.getPrototypeOf(owner)) {
    if (!Object.hasOwn(owner, name)) continue;
    // Test runners make objects in other realms, each with an Object.prototype of its own.
    const isForeignRoot = owner !== target && Object.hasOwn(owner, '__defineGetter__');
    return isForeignRoot ? undefined : (target as Members)[name];
  }
  return undefined;
}

export function capitalize(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1);
}

/** Reads a Map's entry, or an object's property, getter, `getName()` or `isName()`. Gives null where there is none. */
export function propertyReader(name: string): (target: unknown) => unknown {
  if (isOutOfReach(name)) return () => null;
  const getName = `get${capitalize(name)}`;
  const isName = `is${capitalize(name)}`;
  const namesAccessor = /^(?:is|has|get)\p{Lu}/u.test(name);

  return (target) => {
    if (typeof target !== 'object' || target === null) return null;
    if (target instanceof Map) return target.get(name) ?? null;
    const value = member(target, name);
    if (typeof value === 'function') {
      if (namesAccessor) return value.call(target) ?? null;
    } else if (value !== undefined) return value;

    let accessor = member(target, getName);
    if (typeof accessor !== 'function') accessor = member(target, isName);
    return typeof accessor === 'function' ? (accessor.call(target) ?? null) : null;
  };
}

/** Walks the prototype chain only for a name that Object.prototype also has. */
function member(target: object, name: string): unknown {
  const value = (target as Members)[name];
  return value === undefined || OBJECT_PROTOTYPE[name] === undefined ? value : ownMember(target, name);
}
