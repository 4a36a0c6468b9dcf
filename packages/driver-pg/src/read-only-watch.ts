import type { SqlText } from './sql-text.js';

const READ_ONLY = /read[\s_]+only/i;
const FOR_THE_SESSION = /session\s+characteristics|default_transaction_read_only/i;

/** Tells a server that has turned read-only, as after a failover, from a refusal that the caller asked for. */
export class ReadOnlyWatch {
  isDemoted = false;
  #isExpected: boolean;
  #isAskedFor = false;

  /** `isExpected`: the connection is to a replica, or was opened read-only. */
  constructor(isExpected: boolean) {
    this.#isExpected = isExpected;
  }

  began(isReadOnly: boolean): void {
    this.#isAskedFor = isReadOnly;
  }

  willRun({ sql, isData }: SqlText, isIdle: boolean): void {
    if (isIdle) this.#isAskedFor = false;
    if (isData || !READ_ONLY.test(sql)) return;
    if (FOR_THE_SESSION.test(sql)) this.#isExpected = true;
    else this.#isAskedFor = true;
  }

  failed(error: unknown): void {
    if ((error as { code?: string }).code === '25006' && !this.#isExpected && !this.#isAskedFor) this.isDemoted = true;
  }
}
