import { styleText } from 'node:util';

type Style = Parameters<typeof styleText>[0];

const PROGRESS_AFTER_MS = 300;
const PROGRESS_EVERY_MS = 100;
const MILESTONES = 10;
const LEAST_PER_MILESTONE = 100;

function hasColour(stream: NodeJS.WriteStream): boolean {
  const { NO_COLOR, FORCE_COLOR } = process.env;
  return FORCE_COLOR ? FORCE_COLOR !== '0' : !NO_COLOR && stream.isTTY === true;
}

/** Results go to stdout, as text or as JSON. Progress and complaints go to stderr. */
export class Terminal {
  readonly isJson: boolean;
  #showAt = performance.now() + PROGRESS_AFTER_MS;
  #hasProgress = false;

  constructor(isJson: boolean) {
    this.isJson = isJson;
  }

  paint(style: Style, text: string, stream: NodeJS.WriteStream = process.stdout): string {
    return hasColour(stream) ? styleText(style, text, { validateStream: false }) : text;
  }

  /** A line for people. Under `--json` it is left out. */
  print(text = ''): void {
    this.clearProgress();
    if (!this.isJson) console.log(text);
  }

  /** The result for programs. Without `--json` it is left out. */
  json(value: unknown): void {
    this.clearProgress();
    if (this.isJson) console.log(toJson(value, 2));
  }

  complain(label: 'error' | 'warning', text: string): void {
    this.clearProgress();
    console.error(`${this.paint(label === 'error' ? 'red' : 'yellow', label, process.stderr)}: ${text}`);
  }

  /** Shown only on a terminal, once a run has proved to be long. */
  progress(done: number, total: number, subject: string): void {
    if (!process.stderr.isTTY || performance.now() < this.#showAt) return;
    this.#showAt = performance.now() + PROGRESS_EVERY_MS;
    this.#hasProgress = true;
    process.stderr.write(`\r\x1b[K${`${done}/${total} ${subject}`.slice(0, (process.stderr.columns || 80) - 1)}`);
  }

  /** For a log, where there is no terminal: a line at each tenth of a long run, and at its end. */
  milestone(done: number, total: number, subject: string): void {
    const step = Math.max(LEAST_PER_MILESTONE, Math.ceil(total / MILESTONES));
    if (!process.stderr.isTTY && (done === total || done % step === 0)) console.error(`${done}/${total} ${subject}`);
  }

  clearProgress(): void {
    if (this.#hasProgress) process.stderr.write('\r\x1b[K');
    this.#hasProgress = false;
  }
}

/** JSON for whatever a result can hold: bigints as text, Sets as arrays, bytes as hex, and a cycle as a note. */
export function toJson(value: unknown, indent?: number): string {
  const path: unknown[] = [];
  return JSON.stringify(
    value,
    function (this: Record<string, unknown>, key, item: unknown) {
      const original = this[key];
      if (typeof item === 'bigint') return String(item);
      if (original instanceof Uint8Array) return `0x${Buffer.from(original).toString('hex')}`;
      if (typeof item !== 'object' || item === null) return item;
      path.length = path.indexOf(this) + 1;
      if (path.includes(item)) return '[circular]';
      const next = item instanceof Set ? [...item] : item;
      path.push(next);
      return next;
    },
    indent,
  );
}
