import {
  type BoundArguments,
  type MemberDecorator,
  type MethodContext,
  type MethodSql,
  ResultMappingError,
  type Returning,
  type StatementKind,
  type StatementOptions,
  statementDecorator,
} from '@tybatis/core';
import { bestOverload, chooseOverload, type Overload } from './java-overloads.js';
import { notConverted } from './not-converted.js';

/** One call of a method. */
export interface Call extends MethodContext, BoundArguments {
  readonly args: readonly unknown[];
  /** Gives a result the type that the Java method declares. */
  convert(result: unknown): unknown;
}

export interface Signature extends Overload {
  /** As `@Param` takes them. With none, the one argument is the parameter itself. */
  readonly names?: readonly (string | readonly string[])[];
  /** The positions of arguments that the SQL does not see, such as a RowBounds. */
  readonly unnamed?: readonly number[];
  readonly returns?: keyof typeof RESULTS | ((call: Call) => Promise<unknown>);
  /** What each result is converted to. */
  readonly as?: keyof typeof SCALARS;
  readonly mapKey?: string;
  /** Why this signature cannot be called. */
  readonly notConverted?: string;
}

/** Undefined for a value that has no such form. */
const SCALARS = {
  boolean(value: unknown): boolean | undefined {
    if (typeof value === 'boolean') return value;
    const text = String(value).trim().toLowerCase();
    if (/^(true|t|yes|y|false|f|no|n)$/.test(text)) return /^[ty]/.test(text);
    return text === '' || Number.isNaN(Number(text)) ? undefined : Number(text) !== 0;
  },
  integer(value: unknown): number | bigint | undefined {
    const digits = /^\s*(-?\d+)(\.\d*)?\s*$/.exec(String(typeof value === 'boolean' ? Number(value) : value))?.[1];
    if (digits === undefined) return undefined;
    return Number.isSafeInteger(Number(digits)) ? Number(digits) || 0 : BigInt(digits);
  },
  number: (value: unknown) => (value === '' || Number.isNaN(Number(value)) ? undefined : Number(value)),
  string: (value: unknown) => (typeof value === 'object' ? undefined : String(value)),
};

function converted(result: unknown, as: Signature['as'], statementId: string): unknown {
  if (as === undefined || result === null) return result;
  // A statement with no result type gives rows.
  const value = Object.getPrototypeOf(result) === Object.prototype ? Object.values(result as object)[0] : result;
  const scalar = value === null || value === undefined ? null : SCALARS[as](value);
  if (scalar !== undefined) return scalar;
  throw new ResultMappingError(`The method returns the type ${as}, and a result has no such form.`, { statementId });
}

const one = async ({ runner, statementId, parameter, options, convert }: Call): Promise<unknown> =>
  convert(await runner.selectOne(statementId, parameter, options));

export const list = async ({ runner, statementId, parameter, options, convert }: Call): Promise<unknown[]> =>
  (await runner.selectList(statementId, parameter, options)).map(convert);

const count = ({ runner, statementId, parameter, options }: Call): Promise<number> =>
  runner.update(statementId, parameter, options);

function ascending(a: unknown, b: unknown): number {
  const [first, second] = [a as number, b as number];
  return first < second ? -1 : Number(first > second);
}

const RESULTS = {
  one,
  list,
  count,
  set: async (call: Call) => new Set(await list(call)),
  async sortedSet(call: Call): Promise<Set<unknown>> {
    const sorted = (await list(call)).sort(ascending);
    // A Set would keep equal Dates apart.
    return new Set(sorted.filter((item, i) => i === 0 || ascending(sorted[i - 1], item) !== 0));
  },
  map: ({ runner, statementId, parameter, mapKey = '', options }: Call) =>
    runner.selectMap(statementId, parameter, mapKey, options),
  cursor: ({ runner, statementId, parameter, options }: Call) => runner.selectCursor(statementId, parameter, options),
  /** Whether a write matched any row. */
  matched: async (call: Call) => (await count(call)) > 0,
  /** One result, which cannot be null. */
  async primitive(call: Call): Promise<unknown> {
    const result = await one(call);
    if (result !== null) return result;
    const { statementId } = call;
    throw new ResultMappingError('The method returns a primitive type, and the result is null.', { statementId });
  },
  async void(call: Call): Promise<void> {
    const { runner, statementId, parameter, options, handler, convert } = call;
    if (runner.configuration.getMappedStatement(statementId).sqlCommandType !== 'SELECT') await count(call);
    else if (!handler) await list(call);
    else await runner.select(statementId, parameter, options, (result, context) => handler(convert(result), context));
  },
};

/** As in Java, one array may stand for all of the varargs. */
function gathered(args: unknown[], { varargs }: Signature): unknown[] {
  if (varargs === undefined || (args.length === varargs + 1 && Array.isArray(args[varargs]))) return args;
  return [...args.slice(0, varargs), args.slice(varargs)];
}

function run(context: MethodContext, signature: Signature, given: unknown[]): unknown {
  if (signature.notConverted !== undefined) notConverted(signature.notConverted);
  const { names, unnamed = [], returns = 'one', as, mapKey } = signature;
  const args = gathered(given, signature);
  const isBound = (value: unknown, i: number): boolean =>
    !unnamed.includes(i) || typeof value === 'function' || 'limit' in Object(value);
  const convert = (result: unknown): unknown => converted(result, as, context.statementId);
  const call = { ...context, ...context.bind(args.filter(isBound), names), args, mapKey, convert };
  return (typeof returns === 'string' ? RESULTS[returns] : returns)(call);
}

interface Statement extends StatementOptions {
  readonly kind: StatementKind;
  readonly sql: MethodSql;
}

/**
 * A mapper method that core's decorators cannot describe: it has overloads, varargs, or a result that Java treats in
 * its own way. Without `statement`, its SQL is in the XML.
 */
export function JavaMethod(signatures: Signature | readonly Signature[], statement?: Statement): MemberDecorator {
  const all = [signatures].flat();
  const { kind, sql, ...options } = statement ?? {};
  const declare = statementDecorator<Returning<unknown>>(kind ?? 'select', (context) => {
    const name = context.statementId.slice(context.statementId.lastIndexOf('.') + 1);
    return function (this: object | undefined, ...args) {
      try {
        // A base class, such as BaseMapper, keeps the calls that fit no signature here.
        const inherited = this && !(name in Object.prototype) ? Object.getPrototypeOf(this)[name] : undefined;
        if (typeof inherited === 'function' && !bestOverload(all, args)) return inherited.apply(this, args);
        return run(context, chooseOverload(all, args, context.statementId), args);
      } catch (error) {
        if (all.every(({ returns }) => returns === 'cursor')) throw error;
        return Promise.reject(error);
      }
    };
  });
  return statement ? declare(sql, options) : declare();
}
