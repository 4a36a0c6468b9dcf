import type { Finding, Report, Severity } from '../report.js';

const SECTIONS: readonly [Severity, string][] = [
  ['fault', 'Faults in the sources'],
  ['todo', 'Left to do by hand'],
  ['note', 'Converted, and worth a look'],
];

/** Names and messages come from the sources, so none may turn into markup. */
const plain = (text: string): string => text.replace(/\s+/g, ' ').replace(/[<[]/g, '\\$&');

function section(title: string, findings: readonly Finding[]): string[] {
  const topics = [...new Set(findings.map(({ topic }) => topic))].sort();
  const lists = topics.map((topic) => {
    const own = findings.filter((finding) => finding.topic === topic);
    const lines = own.map(({ file, line, message }) => `- ${plain(file)}:${line}: ${plain(message)}`);
    return `### ${topic} (${own.length})\n\n${lines.join('\n')}`;
  });
  return findings.length === 0 ? [] : [`## ${title}`, ...lists];
}

export function reportFile({ counts, findings }: Report): string {
  const rows = Object.entries(counts).map(([what, count]) => `| ${what} | ${count} |`);
  const sections = SECTIONS.flatMap(([severity, title]) =>
    section(
      title,
      findings.filter((finding) => finding.severity === severity),
    ),
  );
  const table = ['| converted | count |', '| --- | --- |', ...rows].join('\n');
  return `${['# From Java', table, ...sections].join('\n\n')}\n`;
}
