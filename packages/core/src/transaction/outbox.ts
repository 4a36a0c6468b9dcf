import type { SqlEffects } from '@tybatis/sql';
import type { Outcomes, Statement, StatementResult } from '../driver/connection.js';
import { type Company, NotSentError, WINDOW } from '../model/company.js';
import type { CallQueue } from '../support/call-queue.js';
import { endOfTick } from '../support/end-of-tick.js';

/** Only statements of one kind go together. */
export type Kind = 'read' | 'replicaRead' | 'write';

export type SendAll = (statements: readonly Statement[], kind: Kind) => Promise<Outcomes>;

interface Letter {
  readonly statement: Statement;
  readonly company: Company | undefined;
  resolve(result: StatementResult): void;
  reject(error: unknown): void;
}

interface Bundle {
  readonly kind: Kind;
  readonly signal: AbortSignal | undefined;
  readonly letters: Letter[];
}

/** Whether it may be sent with others: a read, or a write of rows that nothing can commit before its outcome is known. */
export function suitsOutbox({ type, affectData }: Statement, effects: SqlEffects, isAutoCommit: boolean): boolean {
  if (type !== 'PREPARED') return false;
  if (effects.isRead) return !affectData;
  const writesRows = effects.fitsTransaction && effects.writes.length > 0 && effects.temporary.length === 0;
  return writesRows && !isAutoCommit && !effects.mayCommit && !effects.mayBegin && !effects.setsConnection;
}

/** Each refusal may fail a wider company, which takes until the end of the tick. */
async function stillWanted(letters: Letter[]): Promise<Letter[]> {
  await endOfTick();
  const unwanted = new Set(letters.filter(({ company }) => company?.hasFailed));
  if (unwanted.size === 0) return letters;
  for (const { reject } of unwanted) reject(new NotSentError());
  letters.splice(0, letters.length, ...letters.filter((letter) => !unwanted.has(letter)));
  return stillWanted(letters);
}

/** Gathers the statements that become ready in one tick, or while the connection is busy, and sends them together. */
export class Outbox {
  readonly #queue: CallQueue;
  readonly #sendAll: SendAll;
  /** The last in the queue, while it still takes more. */
  #open: Bundle | undefined;

  constructor(queue: CallQueue, sendAll: SendAll) {
    this.#queue = queue;
    this.#sendAll = sendAll;
  }

  add(statement: Statement, kind: Kind, company: Company | undefined): Promise<StatementResult> {
    return new Promise((resolve, reject) => {
      const letter = { statement, company, resolve, reject };
      const { signal } = statement;
      const open = this.#open;
      if (open?.kind === kind && open.signal === signal && open.letters.length < WINDOW) {
        open.letters.push(letter);
        return;
      }
      const bundle = { kind, signal, letters: [letter] };
      this.#open = bundle;
      void this.#queue.run(() => this.#send(bundle));
    });
  }

  /** Something else has joined the queue, and nothing may overtake it. */
  seal(): void {
    this.#open = undefined;
  }

  async #send(bundle: Bundle): Promise<void> {
    let letters = await stillWanted(bundle.letters);
    if (this.#open === bundle) this.seal();
    let most = WINDOW;
    while (letters.length > 0) {
      const statements = letters.slice(0, most).map(({ statement }) => statement);
      let answered = 0;
      let hasFailed = false;
      try {
        for (const pending of await this.#sendAll(statements, bundle.kind)) {
          const outcome = await pending;
          if (outcome === undefined) continue;
          const letter = letters[answered++] as Letter;
          hasFailed ||= outcome instanceof Error;
          if (outcome instanceof Error) letter.reject(outcome);
          else letter.resolve(outcome);
        }
      } catch (error) {
        hasFailed = true;
        letters[answered++]?.reject(error);
      }
      letters = letters.slice(answered);
      if (!hasFailed || letters.length === 0) continue;
      // The rest may well fail too, and each failure would have them all sent again.
      most = 1;
      letters = await stillWanted(letters);
    }
  }
}
