import type { Conversion } from '../conversion.js';
import { capitalized } from '../java/first-letter.js';
import type { JavaType } from '../java/model.js';
import { TsModule } from './ts-module.js';
import { identifier, listOf, quote } from './typescript-text.js';

/** The simple name, with as many of the words before it as it takes to be free. */
function freeName(type: JavaType, taken: ReadonlySet<string>): string {
  const words = type.qualifiedName.split('.');
  let name = identifier(words.pop() as string);
  while (taken.has(name)) name = words.length > 0 ? identifier(capitalized(words.pop() as string) + name) : `${name}_`;
  return name;
}

/** `index.ts`. Of several types with one simple name, the first keeps it. */
export function writeIndex({ output, report }: Conversion, types: readonly JavaType[]): void {
  const index = new TsModule('index.ts');
  const taken = new Set(['open', 'OpenOptions']);
  const ranked = types.toSorted((a, b) => Number(a.outer !== undefined) - Number(b.outer !== undefined));
  const names = new Map<JavaType, string>();
  for (const isSecondPass of [false, true]) {
    for (const type of ranked) {
      if (names.has(type) || (!isSecondPass && taken.has(identifier(type.name)))) continue;
      const name = freeName(type, taken);
      taken.add(name);
      names.set(type, name);
      if (isSecondPass && !type.outer)
        report.add(
          'note',
          'Names',
          type.place,
          `${type.qualifiedName} is exported as ${name}, since its own name is taken.`,
        );
    }
  }
  const byFile = new Map<string, string[]>();
  for (const [type, exported] of names) {
    const { from, name } = output.exportOf(type);
    byFile.set(from, [...(byFile.get(from) ?? []), name === exported ? name : `${name} as ${exported}`]);
  }
  const lines = [...byFile]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([from, items]) => listOf('export {', items, `} from ${quote(index.specifierOf(from))};`, 0));
  index.add(["export { type OpenOptions, open } from './open.js';", ...lines]);
  output.add(index.path, index);
}
