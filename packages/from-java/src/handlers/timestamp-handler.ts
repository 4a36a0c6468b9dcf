import { type JavaProject, type JavaType, simpleName } from '../java/model.js';

/** What turns one of Java's or Joda's instants into another, and changes no value. */
const PLAIN_CALLS = new Set(
  `if setTimestamp getTimestamp setNull wasNull Timestamp DateTime Date Instant getMillis getTime toDate toInstant from
  valueOf toLocalDateTime`.split(/\s+/),
);
const UTC_CALENDAR = /Calendar\.getInstance\(\s*TimeZone\.getTimeZone\(\s*"(?:UTC|GMT)"\s*\)\s*\)/g;

/** Whether all that a handler does is to store its value as a timestamp, and to read it back. */
export function isTimestampHandler(project: JavaProject, type: JavaType): boolean {
  const { sources } = project;
  if (
    !sources.ancestorsOf(type).every((each) => !each.type && /^(?:Base)?TypeHandler$/.test(simpleName(each.ref.name)))
  )
    return false;
  const code = type.methods
    .map(({ body }) => body?.text ?? '')
    .join('\n')
    .replace(/\/\/.*|\/\*[\s\S]*?\*\//g, ' ')
    .replace(UTC_CALENDAR, '');
  const calls = [...code.matchAll(/(\w+)\s*\(/g)].map(([, name = '']) => name);
  const isPlain = (name: string): boolean =>
    PLAIN_CALLS.has(name) || name === 'return' || type.methods.some((method) => method.name === name);
  const hasOtherState = type.fields.some(({ type: held }) => simpleName(held.name) !== 'Calendar');
  const hasOtherZone = /Calendar\.getInstance|new\s+\w*Calendar/.test(
    project.readText(type.place.file).replace(UTC_CALENDAR, ''),
  );
  const computes = /["+*/%<>-]|\b\d/.test(code);
  const usesTimestamps = calls.includes('setTimestamp') && calls.includes('getTimestamp');
  return usesTimestamps && calls.every(isPlain) && !(computes || hasOtherState || hasOtherZone);
}
