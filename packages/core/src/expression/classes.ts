import type { ExpressionOptions } from './expression.js';
import { EvaluationFailure } from './failures.js';
import { JDK_CLASSES } from './java/jdk-classes.js';
import { LIBRARY_CLASSES } from './java/library-classes.js';
import { isNumeric, isWhole } from './numbers.js';
import { ownMember } from './property-reader.js';
import { isCollection, isMap, MapEntry, unwrap } from './values.js';

type Statics = ExpressionOptions['statics'];
type TypeTest = (value: unknown) => boolean;

const BUILT_IN = new Map<string, object>(Object.entries({ ...JDK_CLASSES, ...LIBRARY_CLASSES }));

/** An application's own `StringUtils` may mean anything, so only these packages get the built-in classes. */
const KNOWN_PACKAGE =
  /^(?:[^.]+$|java\.|org\.apache\.commons\.|org\.springframework\.|cn\.hutool\.|org\.dromara\.hutool\.|com\.baomidou\.)/;

const TYPE_TESTS: readonly (readonly [RegExp, TypeTest])[] = [
  [/^(?:String|CharSequence)$/, (value) => typeof value === 'string'],
  [/^Number$/, isNumeric],
  [/^(?:Integer|Long|Short|Byte|BigInteger)$/, isWhole],
  [/^(?:Double|Float|BigDecimal)$/, (value) => typeof value === 'number' && !isWhole(value)],
  [/^Boolean$/, (value) => typeof value === 'boolean'],
  [/^(?:Date|Timestamp|Instant|(?:Local|Offset|Zoned)DateTime)$/, (value) => value instanceof Date],
  [/^(?:Array|Linked)?List$/, Array.isArray],
  [/^(?:Hash|LinkedHash|Tree)?Set$/, (value) => value instanceof Set],
  [/^(?:Collection|Iterable)$/, isCollection],
  [/^(?:Hash|LinkedHash|Tree)?Map$/, isMap],
  [/^Entry$/, (value) => value instanceof MapEntry],
  [/^Object$/, (value) => value !== null],
];

function simpleNameOf(className: string): string {
  return className.slice(Math.max(className.lastIndexOf('.'), className.lastIndexOf('$')) + 1);
}

function unregistered(className: string): EvaluationFailure {
  return new EvaluationFailure(
    `the class ${className} is not known; register an object or class of that name with a typeAlias`,
  );
}

export function isRegistered(className: string, statics: Statics): boolean {
  return statics.has(className) || statics.has(simpleNameOf(className));
}

/** Finds the object that holds `@className@name`. It looks each time, since a class may be registered after a mapper. */
export function staticOwner(className: string, name: string, statics: Statics): () => Record<string, unknown> {
  const simpleName = simpleNameOf(className);
  const builtIn = KNOWN_PACKAGE.test(className) ? BUILT_IN.get(simpleName) : undefined;
  return () => {
    const owner = statics.get(className) ?? statics.get(simpleName);
    if (owner && ownMember(owner, name) !== undefined) return owner as Record<string, unknown>;
    if (builtIn && ownMember(builtIn, name) !== undefined) return builtIn as Record<string, unknown>;
    if (!owner && !builtIn) throw unregistered(className);
    const advice = owner ? '' : ' built in; register your own class of that name with a typeAlias';
    throw new EvaluationFailure(`${className} has no member '${name}'${advice}`);
  };
}

export function instanceTest(className: string, statics: Statics): TypeTest {
  const simpleName = simpleNameOf(className);
  const builtIn = KNOWN_PACKAGE.test(className) ? TYPE_TESTS.find(([names]) => names.test(simpleName)) : undefined;
  if (builtIn) return (value) => builtIn[1](unwrap(value));
  return (value) => {
    const type = statics.get(className) ?? statics.get(simpleName);
    if (typeof type !== 'function') throw unregistered(className);
    return value instanceof type;
  };
}
