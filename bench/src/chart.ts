import { CONTENDERS, type ReadResult } from './measure-database.js';

const COLOURS = ['#1f6feb', '#8c959f', '#b6bec7', '#d8dee4'];
const [LEFT, TOP, PANEL, UNIT, BAR, GAP] = [130, 62, 250, 150, 13, 16];

/** An SVG with a panel for each database, and a bar for each contender at each work. */
export function chartOf(results: ReadonlyMap<string, readonly ReadResult[]>): string {
  const works = [...results.values()][0] ?? [];
  const group = CONTENDERS.length * BAR + GAP;
  const [width, height] = [LEFT + results.size * PANEL, TOP + works.length * group + 10];
  const parts = [
    `<rect width="${width}" height="${height}" fill="#fff"/>`,
    ...CONTENDERS.map(
      (name, i) =>
        `<rect x="${LEFT + i * 100}" y="10" width="11" height="11" fill="${COLOURS[i]}"/><text x="${LEFT + i * 100 + 16}" y="20">${name}</text>`,
    ),
    ...works.map(
      ({ work }, i) => `<text x="${LEFT - 10}" y="${TOP + i * group + 2 * BAR + 4}" text-anchor="end">${work}</text>`,
    ),
  ];
  for (const [panel, [database, reads]] of [...results].entries()) {
    const x = LEFT + panel * PANEL;
    parts.push(
      `<text x="${x}" y="${TOP - 12}" font-weight="bold">${database}</text>`,
      `<text x="${x + UNIT}" y="${TOP - 12}" text-anchor="middle" fill="#57606a">by hand</text>`,
      `<path d="M${x + UNIT} ${TOP - 6}V${height - GAP}" stroke="#8c959f" stroke-dasharray="3"/>`,
    );
    for (const [row, { shares }] of reads.entries()) {
      for (const [i, name] of CONTENDERS.entries()) {
        const [y, share] = [TOP + row * group + i * BAR, shares[name] ?? 0];
        const length = Math.round(share * UNIT);
        parts.push(
          `<rect x="${x}" y="${y}" width="${length}" height="${BAR - 2}" fill="${COLOURS[i]}"/>`,
          `<text x="${x + length + 4}" y="${y + BAR - 4}" font-size="10" stroke="#fff" stroke-width="3" paint-order="stroke">${share.toFixed(2)}</text>`,
        );
      }
    }
  }
  const attributes = `xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" font-family="sans-serif" font-size="12"`;
  return `<svg ${attributes}>\n<title>Throughput as a share of hand-written driver code</title>\n${parts.join('\n')}\n</svg>\n`;
}
