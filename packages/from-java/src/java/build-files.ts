import { readFileSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { decodeText } from './decode-text.js';

export const BUILD_FILES = ['pom.xml', 'build.gradle', 'build.gradle.kts'];

/** A folder that a build file names. */
export interface DeclaredFolder {
  readonly path: string;
  readonly hasJava: boolean;
}

const captures = (text: string, pattern: RegExp): string[] => [...text.matchAll(pattern)].map(([, part = '']) => part);

function ofPom(pom: string): DeclaredFolder[] {
  const text = pom.replace(/<!--[\s\S]*?-->/g, '');
  const build = text.replace(/<(plugins|profiles|reporting)>[\s\S]*?<\/\1>/g, '');
  const added = captures(text, /<execution>([\s\S]*?)<\/execution>/g)
    .filter((execution) => execution.includes('>add-source<'))
    .flatMap((execution) => captures(execution, /<source>([^<]*)</g));
  const resources = captures(build, /<resource>([\s\S]*?)<\/resource>/g).flatMap((resource) =>
    captures(resource, /<directory>([^<]*)</g),
  );
  return [
    ...[...captures(build, /<sourceDirectory>([^<]*)</g), ...added].map((path) => ({ path, hasJava: true })),
    ...resources.map((path) => ({ path, hasJava: false })),
  ];
}

/** Follows the nesting of blocks, so that `sourceSets { main { java { srcDir` is `sourceSets.main.java.srcDir`. */
function ofGradle(script: string): DeclaredFolder[] {
  const text = script.replace(/("[^"\n]*"|'[^'\n]*')|\/\/.*|\/\*[\s\S]*?\*\//g, '$1');
  const folders: DeclaredFolder[] = [];
  const blocks: string[] = [];
  for (const [, statement = '', end] of text.matchAll(/((?:"[^"\n]*"|'[^'\n]*'|[,[(]\s*|[^{}\n;])*)([{}\n;]|$)/g)) {
    const at = statement.search(/srcDirs?\b/i);
    const path = [...blocks, statement.slice(0, at)].join('.');
    if (at >= 0 && /\bmain\b/.test(path) && /\b(java|resources)\b/.test(path))
      for (const folder of captures(statement.slice(at), /["']([^"']+)["']/g))
        folders.push({ path: folder, hasJava: /\bjava\b/.test(path) });
    if (end === '{') blocks.push(statement);
    if (end === '}') blocks.pop();
  }
  return folders;
}

/** The source and resource folders that a module's build files name outright, as absolute paths. */
export function declaredFolders(module: string): DeclaredFolder[] {
  return BUILD_FILES.filter((name) => statSync(join(module, name), { throwIfNoEntry: false })?.isFile())
    .flatMap((name) => (name === 'pom.xml' ? ofPom : ofGradle)(decodeText(readFileSync(join(module, name)))))
    .map(({ path, hasJava }) => ({
      path: path
        .trim()
        .replaceAll('\\', '/')
        .replace(/^\$\{?(project\.basedir|basedir|projectDir)\}?/, '.'),
      hasJava,
    }))
    .filter(({ path }) => !path.includes('$') && !/^(\.\/)?(target|build)(\/|$)/.test(path))
    .map(({ path, hasJava }) => ({ path: resolve(module, path), hasJava }))
    .filter(({ path, hasJava }) => hasJava || path !== module);
}
