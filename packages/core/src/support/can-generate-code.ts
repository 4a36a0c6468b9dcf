/**
 * Whether code may be made from strings, which `node --disallow-code-generation-from-strings` and some hosts forbid.
 * The answer is not kept, since a host may allow it only while the program starts.
 */
export function canGenerateCode(): boolean {
  try {
    return new Function('return true')();
  } catch {
    return false;
  }
}
