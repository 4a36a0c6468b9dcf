import { syntaxError } from './failures.js';
import { memberReader } from './members.js';
import { toNumeric, WHOLE_NUMBER } from './numbers.js';
import { propertyReader } from './property-reader.js';
import { elementsOf, isMap } from './values.js';

type Reader = (value: unknown) => unknown;

const ROOT = /^[^.[\]]+/;
const STEP = /\.([^.[\]]+)|\[(?:'([^']*)'|"([^"]*)"|([^[\]]+))\]/y;

/** Splits the path of a `#{…}` into its first name and a reader of the rest. What is in brackets is a literal key. */
export function compilePath(path: string): { root: string; rest: Reader | undefined } {
  const root = ROOT.exec(path)?.[0];
  if (!root?.trim()) throw syntaxError(path, 0, 'a path starts with a name');
  const readers: Reader[] = [];
  for (let offset = root.length; offset < path.length; ) {
    STEP.lastIndex = offset;
    const step = STEP.exec(path);
    if (!step) throw syntaxError(path, offset, "expected '.name' or '[key]'");
    readers.push(step[1] ? nameReader(step[1]) : keyReader(step[2] ?? step[3] ?? step[4] ?? ''));
    offset += step[0].length;
  }
  if (readers.length <= 1) return { root, rest: readers[0] };
  const rest: Reader = (start) => {
    let value = start;
    for (const read of readers) value = read(value);
    return value;
  };
  return { root, rest };
}

function keyReader(key: string): Reader {
  const read = propertyReader(key);
  if (!WHOLE_NUMBER.test(key)) return read;
  const index = toNumeric(key);
  return (target) => {
    if (target instanceof Map) return target.get(target.has(key) ? key : index) ?? null;
    return Array.isArray(target) || target instanceof Set ? (elementsOf(target)[Number(index)] ?? null) : read(target);
  };
}

/** `date.time` works as in an expression, but an object's missing `keys` or `values` binds as null. */
function nameReader(name: string): Reader {
  const readProperty = propertyReader(name);
  const readMember = memberReader(name);
  return (target) => readProperty(target) ?? (isMap(target) ? null : readMember(target));
}
