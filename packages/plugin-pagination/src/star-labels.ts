import type { Configuration } from '@tybatis/core';
import type { Call } from './call.js';
import { LABELS_MAP } from './result-maps.js';
import { serve } from './serve.js';
import { sendsTogether, together } from './together.js';

const MAX_REMEMBERED = 1000;

/** What each star last stood for. Null for one that has lost a column, since a query that names it would fail. */
const memories = new WeakMap<Configuration, Map<string, readonly string[] | null>>();

type Labels = readonly string[] | undefined;

/** The labels of the row that a query gives, if it gives one. */
export async function labelsFrom(probe: Call): Promise<Labels> {
  const [row] = await serve(probe, 'columns', LABELS_MAP);
  return row ? Object.keys(row) : undefined;
}

/**
 * Finds what the stars of one call stand for. The database is asked every time, but where queries travel together the
 * last call's answer serves as a guess meanwhile. Nothing built on a guess may be used until `wereRight` says so.
 */
export class StarLabels {
  readonly #memory: Map<string, readonly string[] | null> | undefined;
  readonly #answers = new Map<string, Promise<Labels>>();
  readonly #checks: Promise<boolean>[] = [];
  #mayGuess = true;

  constructor(configuration: Configuration) {
    if (!sendsTogether(configuration)) return;
    this.#memory = memories.get(configuration) ?? new Map();
    memories.set(configuration, this.#memory);
  }

  /** `labelsFrom(probe)`, or a guess at it. `star` is a name that no other star has. */
  of(star: string, probe: Call): Promise<Labels> | Labels {
    const guess = this.#mayGuess && this.#memory?.get(star);
    const answer = this.#answers.get(star) ?? this.#ask(star, probe);
    this.#answers.set(star, answer);
    if (!guess) return answer;
    const check = answer.then((labels) => JSON.stringify(labels) === JSON.stringify(guess));
    // Its failure is reported by `wereRight`, which may be called later.
    check.catch(() => {});
    this.#checks.push(check);
    return guess;
  }

  async wereRight(): Promise<boolean> {
    return (await together(this.#checks)).every(Boolean);
  }

  stopGuessing(): void {
    this.#mayGuess = false;
  }

  async #ask(star: string, probe: Call): Promise<Labels> {
    const labels = await labelsFrom(probe);
    const memory = this.#memory;
    const before = memory?.get(star);
    if (!labels || !memory || before === null) return labels;
    if (!before && memory.size >= MAX_REMEMBERED) memory.delete(memory.keys().next().value as string);
    memory.set(star, before?.some((label) => !labels.includes(label)) ? null : labels);
    return labels;
  }
}
