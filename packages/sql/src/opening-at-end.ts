import type { Token } from './token.js';

/**
 * For SQL that is read piece by piece: the text to put before the next piece so that it is read inside the string,
 * quoted identifier or comment in which these tokens end. Empty if they end in ordinary code.
 * A delimiter of several characters that is itself cut in two is not carried over.
 */
export function openingAtEnd(tokens: readonly Token[]): string {
  return tokens.at(-1)?.opening ?? '';
}
