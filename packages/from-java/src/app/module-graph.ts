import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { BUILD_FILES } from '../java/build-files.js';
import type { JavaProject } from '../java/model.js';

const ARTIFACT = /<artifactId>\s*([^<\s]+)/g;
const GRADLE_PROJECT = /\bproject\s*\(\s*(?:path\s*[:=]\s*)?["'](?:[^"']*:)?([^"':]+)["']/g;

const namesIn = (text: string, pattern: RegExp): string[] => [...text.matchAll(pattern)].map(([, name = '']) => name);

/** What other modules call this one, and what it calls those that it depends on. */
function describe(project: JavaProject, module: string): { name: string; needs: string[] } {
  const [pom = '', ...scripts] = BUILD_FILES.map((name) => posix.join(module, name)).map((file) =>
    existsSync(join(project.folder, file)) ? project.readText(file) : '',
  );
  const own = pom.replace(/<!--[\s\S]*?-->|<(parent|dependencyManagement|exclusions|build)>[\s\S]*?<\/\1>/g, '');
  const [name = posix.basename(module)] = namesIn(own.replace(/<dependencies>[\s\S]*?<\/dependencies>/g, ''), ARTIFACT);
  return { name, needs: [...namesIn(own, ARTIFACT), ...namesIn(scripts.join('\n'), GRADLE_PROJECT)] };
}

/** Gives, for a module, itself and those that its build depends on, directly or not. */
export function moduleGraph(project: JavaProject): (module: string) => ReadonlySet<string> {
  const ofSources = project.sources.types.flatMap(({ place }) => /^(.*)\/src\/main\//.exec(place.file)?.[1] ?? []);
  const modules = new Set([...ofSources, ...project.resources.map(({ module }) => module)]);
  const described = new Map([...modules].map((module) => [module, describe(project, module)]));
  return (start) => {
    const reached = new Set([start]);
    for (const module of reached) {
      const needs = described.get(module)?.needs ?? [];
      for (const [other, { name }] of described) if (needs.includes(name)) reached.add(other);
    }
    return reached;
  };
}
