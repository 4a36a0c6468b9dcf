/** The options of a property test: quick and repeatable, unless `npm run fuzz` asks for more runs and a new seed. */
export function fuzzRuns(numRuns: number) {
  return {
    seed: Number(process.env.FUZZ_SEED ?? 1),
    numRuns: Math.ceil(numRuns * Number(process.env.FUZZ_SCALE ?? 1)),
  };
}
