import { ConfigurationError } from '../errors/usage-errors.js';

/** Names that lead from an object to its prototype. */
export function isOutOfReach(name: unknown): boolean {
  return name === '__proto__' || name === 'constructor' || name === 'prototype';
}

/** The steps of a path that will be written to, such as `author.tags[0]`. Writing follows objects only, so `constructor` is safe. */
export function pathSegments(path: string): string[] {
  const segments = path.split(/[.[\]]/).filter(Boolean);
  if (segments.length === 0 || segments.includes('__proto__')) {
    throw new ConfigurationError(`'${path}' cannot be used as a property.`);
  }
  return segments;
}

type Properties = Record<string, unknown>;

function get(target: object, name: string): unknown {
  return target instanceof Map ? target.get(name) : (target as Properties)[name];
}

function set(target: object, name: string, value: unknown): void {
  if (target instanceof Map) target.set(name, value);
  else (target as Properties)[name] = value;
}

/** Reads a path that `pathSegments` gave. */
export function readPath(target: object, path: readonly string[]): unknown {
  let value: unknown = target;
  for (const name of path) value = typeof value === 'object' && value !== null ? get(value, name) : undefined;
  return value;
}

/** For each step of a path, the class of its value, where that is known. */
export type Makers = readonly ((abstract new (...args: never[]) => unknown) | undefined)[];

/** Writes to a path that `pathSegments` gave, creating the objects on the way. */
export function writePath(target: object, path: readonly string[], value: unknown, makers?: Makers): void {
  let owner = target;
  for (let i = 0; i < path.length - 1; i++) {
    const name = path[i] as string;
    const next = get(owner, name);
    if (typeof next !== 'object' || next === null) set(owner, name, Reflect.construct(makers?.[i] ?? Object, []));
    owner = get(owner, name) as object;
  }
  set(owner, path[path.length - 1] as string, value);
}

/** How `writePath` would fare: `guarded` where a setter decides. */
export function accessTo(target: object, path: readonly string[]): 'writable' | 'guarded' | 'refused' {
  const [name = '', ...rest] = path;
  const next = rest.length > 0 ? get(target, name) : undefined;
  if (typeof next === 'object' && next !== null) return accessTo(next, rest);
  if (target instanceof Map) return 'writable';
  for (let owner = target; owner; owner = Object.getPrototypeOf(owner)) {
    const found = Object.getOwnPropertyDescriptor(owner, name);
    if (found?.set) return 'guarded';
    if (found) return found.writable && (owner === target || Object.isExtensible(target)) ? 'writable' : 'refused';
  }
  return Object.isExtensible(target) ? 'writable' : 'refused';
}
