import { closest, distance } from 'fastest-levenshtein';

const MAX_LENGTH = 300;

/** A sentence that suggests the candidate nearest to a misspelt name, led by a space; empty when none is near. */
export function didYouMean(name: string, candidates: Iterable<string>): string {
  const reach = Math.max(2, name.length / 2);
  // Comparing two names costs the product of their lengths.
  const comparable = [...candidates].filter(
    ({ length }) => length <= MAX_LENGTH && Math.abs(length - name.length) <= reach,
  );
  const byLowerCase = new Map(comparable.map((candidate) => [candidate.toLowerCase(), candidate]));
  if (byLowerCase.size === 0) return '';
  const wanted = name.toLowerCase();
  const nearest = closest(wanted, [...byLowerCase.keys()]);
  const isNear = distance(wanted, nearest) <= reach;
  return isNear ? ` Did you mean '${byLowerCase.get(nearest)}'?` : '';
}
