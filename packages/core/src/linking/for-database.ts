/** The definitions that apply: those for this `databaseId`, and those for none that no such one replaces. */
export function forDatabase<T extends { readonly databaseId?: string }>(
  definitions: readonly T[],
  databaseId: string | undefined,
  idOf: (definition: T) => string,
): T[] {
  const isSpecific = (definition: T): boolean => databaseId !== undefined && definition.databaseId === databaseId;
  const replaced = new Set(definitions.filter(isSpecific).map(idOf));
  return definitions.filter(
    (definition) => isSpecific(definition) || (definition.databaseId === undefined && !replaced.has(idOf(definition))),
  );
}
