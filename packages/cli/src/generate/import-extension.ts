import { existsSync, statSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { createFilesMatcher, parseTsconfig, type TsConfigResult } from 'get-tsconfig';
import type { Problem } from './problem.js';

export type ImportExtension = '.js' | '.ts' | '';

function configsAbove(folder: string): string[] {
  const own = join(folder, 'tsconfig.json');
  return [...(existsSync(own) ? [own] : []), ...(dirname(folder) === folder ? [] : configsAbove(dirname(folder)))];
}

/** A config and those that it refers to, at any depth. */
function projectsOf(path: string, seen: Set<string>): TsConfigResult[] {
  if (seen.has(path)) return [];
  seen.add(path);
  const config = parseTsconfig(path);
  const referred = (config.references ?? []).flatMap((reference) => {
    const target = resolve(dirname(path), reference.path);
    return projectsOf(statSync(target).isDirectory() ? join(target, 'tsconfig.json') : target, seen);
  });
  // One that only lists others compiles nothing.
  const isSolution = config.files?.length === 0 && !config.include?.length;
  return isSolution ? referred : [{ path, config }, ...referred];
}

/** The nearest project that takes the folder in. A file that none lists is compiled by those that import it. */
function projectOf(folder: string): TsConfigResult | undefined {
  const seen = new Set<string>();
  const takesIn = (project: TsConfigResult): boolean =>
    createFilesMatcher(project)(join(folder, 'index.ts')) !== undefined;
  let nearest: TsConfigResult | undefined;
  for (const path of [...configsAbove(folder), ...configsAbove(resolve())]) {
    const projects = projectsOf(path, seen);
    // An outer project that lists everything does not speak for one inside it.
    const found = projects.find((each) => takesIn(each) && !nearest?.path.startsWith(dirname(each.path)));
    if (found) return found;
    nearest ??= projects[0];
  }
  return nearest;
}

function extensionFor({ config: { compilerOptions: options = {} } }: TsConfigResult): ImportExtension {
  if (options.allowImportingTsExtensions || options.rewriteRelativeImportExtensions) return '.ts';
  const [module, resolution] = [options.module?.toLowerCase() ?? '', options.moduleResolution?.toLowerCase() ?? ''];
  if (/^node(?:next|1[6-9]|[2-9]\d)$/.test(module) || /^node(?:next|16)$/.test(resolution)) return '.js';
  // Node may run what tsc emits, and finds an ES module only by its whole name.
  return options.noEmit || options.emitDeclarationOnly || module === 'commonjs' ? '' : '.js';
}

/** What ends the paths by which the files in `out` import each other, by the tsconfig that compiles them. */
export function importExtension(out: string, problems: Problem[]): ImportExtension {
  try {
    const project = projectOf(resolve(out));
    return project ? extensionFor(project) : '.js';
  } catch (error) {
    const cause = (error as Error).message.replace(/\.$/, '');
    const message = `Imports end in .js, since the tsconfig for ${relative('.', out) || '.'} cannot be read: ${cause}.`;
    problems.push({ severity: 'warning', message });
    return '.js';
  }
}
