import { readXmlText } from '@tybatis/xml';
import type { Terminal } from '../terminal.js';
import type { Finding } from './finding.js';

export interface StatementReport extends Pick<Finding, 'file' | 'line'> {
  readonly id: string;
  readonly status: 'sound' | 'unchecked' | 'faulty';
  /** Why it is unchecked. */
  readonly reason: string | undefined;
  readonly assumed: readonly string[];
  readonly renderings: number;
}

const MOST_NAMED = 3;

const count = (n: number, noun: string): string => `${n} ${noun}${n === 1 ? '' : 's'}`;
const placeText = ({ file, line }: Pick<Finding, 'file' | 'line'>): string => (file ? `${file}:${line} ` : '');

function linesOf(file: string): string[] {
  try {
    return readXmlText(file).split(/\r\n?|\n/);
  } catch {
    return [];
  }
}

/** The line at fault, and for an error its neighbours. */
function excerptOf({ line, severity }: Finding, lines: readonly string[] = []): { line: number; text: string }[] {
  if (!line) return [];
  const numbers = severity === 'error' ? [line - 1, line, line + 1] : [line];
  return numbers.flatMap((n) => (lines[n - 1]?.trim() ? { line: n, text: lines[n - 1]?.trimEnd() ?? '' } : []));
}

function printFinding(finding: Finding, excerpt: ReturnType<typeof excerptOf>, terminal: Terminal): void {
  const { severity, message, rule, statements, branch } = finding;
  const label = terminal.paint(severity === 'error' ? 'red' : 'yellow', severity);
  terminal.print(
    `${terminal.paint('bold', placeText(finding))}${label}: ${message} ${terminal.paint('dim', `[${rule}]`)}`,
  );
  for (const { line, text } of excerpt) {
    const row = `${String(line).padStart(5)} | ${text}`;
    terminal.print(line === finding.line ? `>${row}` : terminal.paint('dim', ` ${row}`));
  }
  const more = statements.length > MOST_NAMED ? ` and ${statements.length - MOST_NAMED} more` : '';
  if (statements.length > 0) terminal.print(`  in ${statements.slice(0, MOST_NAMED).join(', ')}${more}`);
  if (branch) terminal.print(`  branch ${branch}`);
  terminal.print();
}

/** Prints the results, as text or as JSON, and gives the number of errors. */
export function report(
  findings: readonly Finding[],
  statements: readonly StatementReport[],
  terminal: Terminal,
  entities = 0,
): number {
  const withStatus = (wanted: string): number => statements.filter(({ status }) => status === wanted).length;
  const errors = findings.filter(({ severity }) => severity === 'error').length;
  const summary = {
    statements: statements.length,
    sound: withStatus('sound'),
    unchecked: withStatus('unchecked'),
    faulty: withStatus('faulty'),
    ...(entities > 0 && { entities }),
    errors,
    warnings: findings.length - errors,
  };
  const files = new Set(findings.map(({ file }) => file));
  const linesByFile = new Map([...files].map((file) => [file, file ? linesOf(file) : []]));
  const shown = findings.map((finding) => ({ ...finding, excerpt: excerptOf(finding, linesByFile.get(finding.file)) }));
  terminal.json({ summary, findings: shown, statements });

  const notes = statements.flatMap((statement) => {
    const { id, status, reason, assumed } = statement;
    if (status === 'unchecked' && reason !== 'offline') return `${placeText(statement)}unchecked: ${id}: ${reason}`;
    return status === 'sound' && assumed.length > 0
      ? `${placeText(statement)}assumed: ${id}: ${assumed.join('; ')}`
      : [];
  });
  if (notes.length > 0) terminal.print(`${terminal.paint('dim', notes.join('\n'))}\n`);
  for (const finding of shown) printFinding(finding, finding.excerpt, terminal);
  const offline = statements.some(({ reason }) => reason === 'offline') ? ' (offline)' : '';
  const faulty = summary.faulty > 0 ? `, ${summary.faulty} faulty` : '';
  const compared = entities > 0 ? ` ${entities} ${entities === 1 ? 'entity' : 'entities'} checked.` : '';
  const text = `${count(summary.statements, 'statement')}: ${summary.sound} sound, ${summary.unchecked} unchecked${offline}${faulty}.${compared} ${count(errors, 'error')}, ${count(summary.warnings, 'warning')}.`;
  terminal.print(terminal.paint(errors > 0 ? 'red' : 'green', text));
  return errors;
}
