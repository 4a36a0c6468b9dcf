import { UnsafeSubstitutionError } from '../errors/usage-errors.js';

const NAME = String.raw`[\p{L}\p{N}_][\p{L}\p{M}\p{N}_]*`;
const SORT_KEY = new RegExp(
  String.raw`^(?:-?\d+(?:\.\d+)?|${NAME}(?:\.${NAME})*)(?: +(?:asc|desc))?(?: +nulls +(?:first|last))?$`,
  'iu',
);

function refuse(source: string, cause: string): never {
  throw new UnsafeSubstitutionError(
    `\${${source}} ${cause} Bind it with #{…}, wrap text that you trust in raw(), or set textSubstitution=RAW.`,
  );
}

/** Whether the text is blank, a number, an identifier or a sort list. */
export function isHarmless(text: string): boolean {
  return !/[^\S ]/.test(text) && (text.trim() === '' || text.split(',').every((key) => SORT_KEY.test(key.trim())));
}

/** The text that `${source}` may splice for this value: a number, an identifier or a sort list. */
export function guardedText(value: unknown, source: string): string {
  if (typeof value === 'bigint' || typeof value === 'boolean' || Number.isFinite(value)) return String(value);
  if (typeof value === 'string' && isHarmless(value)) return value;
  return refuse(source, 'was given a value that is not a number, an identifier or a sort list.');
}
