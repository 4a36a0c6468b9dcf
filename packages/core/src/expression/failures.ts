import { TybatisError } from '../errors/tybatis-error.js';
import { ExpressionError } from '../errors/usage-errors.js';

/** Raised where the expression's text is not known. Its message holds no value, so it is safe to pass on. */
export class EvaluationFailure extends Error {}

const LONGEST_QUOTE = 300;

function quote(source: string): string {
  return `"${source.length > LONGEST_QUOTE ? `${source.slice(0, LONGEST_QUOTE)}…` : source}"`;
}

export function syntaxError(source: string, offset: number, reason: string): ExpressionError {
  return new ExpressionError(`Cannot parse ${quote(source)} at position ${offset + 1}: ${reason}.`);
}

export function evaluationError(source: string, error: unknown): TybatisError {
  if (error instanceof TybatisError) return error;
  const start = `Cannot evaluate ${quote(source)}`;
  if (error instanceof EvaluationFailure) return new ExpressionError(`${start}: ${error.message}.`);
  // Other code's messages may hold values.
  return new ExpressionError(`${start}: a method or getter threw an error, which is this one's cause.`, {
    cause: error,
  });
}
