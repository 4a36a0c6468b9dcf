import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('../..', import.meta.url));

export const read = (file: string): string => readFileSync(join(root, file), 'utf8');

export type Block = ReturnType<typeof blocksOf>[number];

/** The fenced blocks of a page. The top of tests/docs.test.ts says what their flags mean. */
export function blocksOf(text: string) {
  return [...text.matchAll(/^```(\w+) ?(.*)\n([\s\S]*?)^```$/gm)].map(([, language, flags, code], i) => ({
    language,
    flags,
    code,
    name: /file=(\S+)/.exec(flags)?.[1] ?? `sample-${i}.${language}`,
  }));
}

/** The package of an import, or of an argument of `npm install`: `pg` for `pg/lib` and for `pg@8`. */
export function packageOf(specifier: string): string {
  if (specifier.startsWith('git+')) return specifier.slice(specifier.lastIndexOf('/') + 1);
  return /^(@[^/]+\/)?[^/@]*/.exec(specifier)?.[0] ?? specifier;
}

/** The packages that the text's `npm install` commands name, in a block or inside a sentence. */
export function packagesInstalledBy(text: string): string[] {
  return [...text.matchAll(/\bnpm install ([^`#&;\n]+)/g)]
    .flatMap(([, words]) => words.trim().split(/\s+/))
    .filter((word) => /^[@\w]/.test(word))
    .map(packageOf);
}
