import type { Statement } from '../driver/connection.js';
import { ConfigurationError } from '../errors/usage-errors.js';
import type { InterceptorTarget } from '../model/handlers.js';
import { Executor, ParameterHandler, ResultSetHandler, StatementHandler } from '../model/handlers.js';
import type { Interceptor, Signature } from '../model/interceptor.js';
import { didYouMean } from '../support/did-you-mean.js';

const TARGETS: readonly InterceptorTarget[] = [Executor, StatementHandler, ParameterHandler, ResultSetHandler];

/** What a method gives, for those whose caller needs it. */
export interface Expected {
  readonly what: string;
  readonly isOfWrites?: boolean;
  fits(answer: unknown): boolean;
}

const LIST: Expected = { what: 'an array', fits: Array.isArray };
const STREAM: Expected = {
  what: 'an async iterable',
  fits: (answer) =>
    Symbol.asyncIterator in Object(answer) || (typeof answer === 'object' && Symbol.iterator in Object(answer)),
};
const hasSql = (answer: unknown): boolean =>
  typeof (answer as Statement | undefined)?.sql === 'string' && Array.isArray((answer as Statement).values);

export const EXPECTED: Readonly<Record<string, Expected | undefined>> = {
  query: LIST,
  handleResultSets: LIST,
  flushStatements: { ...LIST, isOfWrites: true },
  queryCursor: STREAM,
  handleCursorResultSets: STREAM,
  update: { what: 'a number', isOfWrites: true, fits: (answer) => typeof answer === 'number' },
  prepare: { what: 'the statement', fits: hasSql },
  rewrite: {
    what: 'a BoundSql, or nothing',
    fits: (answer) => answer === undefined || answer === null || hasSql(answer),
  },
};

/** Its class or, for a plain object, its `name`, or else its place among the plugins. */
export function nameOf(interceptor: Interceptor, position: number): string {
  const type = typeof interceptor === 'function' ? interceptor : interceptor?.constructor;
  const name: unknown = type === Object ? Reflect.get(interceptor, 'name') : type?.name;
  return typeof name === 'string' && name !== '' ? name : `number ${position + 1}`;
}

export function wrongAnswer(name: string, method: string, { what }: Expected, answer: unknown): ConfigurationError {
  const given = answer === undefined || answer === null ? 'nothing' : `a value of type ${typeof answer}`;
  return new ConfigurationError(
    `The interceptor ${name} gave ${given} from ${method}, which must give ${what}. Does it return what proceed() gives?`,
  );
}

export function signaturesOf(interceptor: Interceptor, name: string): readonly Signature[] {
  const type = interceptor?.constructor as { readonly signatures?: readonly Signature[] } | undefined;
  const fail = (cause: string): never => {
    throw new ConfigurationError(`The interceptor ${name} ${cause}`);
  };
  if (typeof interceptor?.intercept !== 'function')
    fail('has no intercept method. Was a class given in place of an instance?');
  const signatures = interceptor.signatures ?? type?.signatures ?? [];
  if (!Array.isArray(signatures)) fail('needs a list as its signatures: put the one that it has in [ ].');
  if (signatures.length === 0) fail('intercepts nothing. Give it @Intercepts, or a static signatures field.');
  for (const signature of signatures) {
    const { type: target, method, priority = 0 }: Signature = signature ?? {};
    if (Number.isNaN(Number(priority))) fail('has a priority that is not a number.');
    if (!TARGETS.includes(target))
      fail(`names a type that is not one of ${TARGETS.map(({ name }) => name).join(', ')}.`);
    if (!target.methods.includes(method)) {
      fail(
        `names ${target.name}.${method}, which does not exist.${didYouMean(String(method), target.methods)} There are: ${target.methods.join(', ')}.`,
      );
    }
  }
  return signatures;
}
