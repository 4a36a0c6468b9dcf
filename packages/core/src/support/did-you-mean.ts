import { closest, distance } from 'fastest-levenshtein';

/** A sentence that suggests the candidate nearest to a misspelt name, led by a space; empty when none is near. */
export function didYouMean(name: string, candidates: Iterable<string>): string {
  const byLowerCase = new Map([...candidates].map((candidate) => [candidate.toLowerCase(), candidate]));
  if (byLowerCase.size === 0) return '';
  const wanted = name.toLowerCase();
  const nearest = closest(wanted, [...byLowerCase.keys()]);
  const isNear = distance(wanted, nearest) <= Math.max(2, wanted.length / 2);
  return isNear ? ` Did you mean '${byLowerCase.get(nearest)}'?` : '';
}
