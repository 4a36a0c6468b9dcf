import { relative } from 'node:path';
import type { SourceLocation } from '@tybatis/core';

const SEVERITIES = {
  load: 'error',
  'dead-code': 'error',
  sql: 'error',
  'quoted-parameter': 'error',
  'unbound-placeholder': 'error',
  refused: 'error',
  entity: 'error',
  'plugin-doubt': 'warning',
  'entity-doubt': 'warning',
  'entity-unchecked': 'warning',
  'no-branch-taken': 'warning',
  unreachable: 'warning',
  'number-against-empty': 'warning',
  'needless-splice': 'warning',
  'missing-id': 'warning',
  'unselected-column': 'warning',
  config: 'warning',
} as const;

export interface Fault {
  readonly rule: keyof typeof SEVERITIES;
  readonly message: string;
  readonly location: SourceLocation | undefined;
  /** The opening tag of the branch that it is in. */
  readonly branch?: string;
  /** The rendering that the database refused. */
  readonly sql?: string;
  /** Tells faults on one line apart, where one fault's message can vary. */
  readonly identity?: string;
}

export interface Finding extends Omit<Fault, 'location' | 'identity'> {
  readonly severity: 'error' | 'warning';
  readonly file: string | undefined;
  readonly line: number | undefined;
  /** Every statement that has the fault. */
  readonly statements: string[];
}

export const isError = ({ rule }: Fault): boolean => SEVERITIES[rule] === 'error';

export function placeOf(location: SourceLocation | undefined): Pick<Finding, 'file' | 'line'> {
  return { file: location && relative(process.cwd(), location.file), line: location?.line };
}

/** Holds each fault once, however many renderings and statements show it. */
export class Findings {
  readonly #byIdentity = new Map<string, Finding>();
  readonly #failed = new Set<string>();

  add({ location, identity, ...fault }: Fault, statement?: string): void {
    const key = JSON.stringify([fault.rule, location?.file, location?.line, identity ?? fault.message]);
    const severity = SEVERITIES[fault.rule];
    const finding = this.#byIdentity.get(key) ?? { severity, ...placeOf(location), ...fault, statements: [] };
    this.#byIdentity.set(key, finding);
    if (statement === undefined) return;
    if (!finding.statements.includes(statement)) finding.statements.push(statement);
    if (severity === 'error') this.#failed.add(statement);
  }

  hasErrorIn(statement: string): boolean {
    return this.#failed.has(statement);
  }

  /** Warnings first, so that errors are left on the screen. */
  sorted(): Finding[] {
    return [...this.#byIdentity.values()].sort(
      (a, b) =>
        b.severity.localeCompare(a.severity) ||
        (a.file ?? '').localeCompare(b.file ?? '') ||
        (a.line ?? 0) - (b.line ?? 0),
    );
  }
}
