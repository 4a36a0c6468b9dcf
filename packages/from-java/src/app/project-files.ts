import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import type { Conversion } from '../conversion.js';
import type { JavaType } from '../java/model.js';
import { TsModule } from '../output/ts-module.js';
import { listOf, quote } from '../output/typescript-text.js';
import type { ReadApp } from './read-app.js';

const json = (value: unknown): string => `${JSON.stringify(value, undefined, 2)}\n`;

/** Copies the XML, and writes `mappers.ts`, which lists it and the classes. */
export function writeMapperList({ project, output, report }: Conversion, app: ReadApp, mappers: readonly JavaType[]) {
  const module = new TsModule('mappers.ts', ['mapperFiles', 'mapperClasses']);
  const taken = new Set<string>();
  const files = app.mappers.map(({ resource, databases }) => {
    const path = taken.has(resource.classPath.toLowerCase()) ? posix.normalize(resource.file) : resource.classPath;
    taken.add(path.toLowerCase());
    output.add(`resources/${path}`, readFileSync(join(project.folder, resource.file)));
    return databases ? listOf('[', [path, ...databases].map(quote), ']') : quote(path);
  });
  report.count('mapper XML files', files.length);
  const classes = mappers.map((type) => module.value(output.exportOf(type)));
  module.add(
    listOf(`export const mapperFiles: ${module.type(output.support('connect', 'MapperFile'))}[] = [`, files, '];', 0),
  );
  module.add(
    listOf(`export const mapperClasses: ${module.type(output.tybatis('core', 'MapperClass'))}[] = [`, classes, '];', 0),
  );
  output.add(module.path, module);
  return { files: { from: module.path, name: 'mapperFiles' }, classes: { from: module.path, name: 'mapperClasses' } };
}

/** `tsconfig.json`, and `package.json` with the packages that have been imported by now. */
export function writeProjectFiles({ output }: Conversion): void {
  const names = [...output.packages].map((name) => /^(?:@[^/]+\/)?[^/]+/.exec(output.tybatis(name, '').from)?.[0]);
  // Optional peers, which npm never fetches: on a registry, these names may be somebody else's.
  const peerDependencies = Object.fromEntries(names.sort().map((name) => [name, '*']));
  const peerDependenciesMeta = Object.fromEntries(names.map((name) => [name, { optional: true }]));
  const devDependencies = { '@types/node': '>=20', typescript: '>=5.2' };
  output.add(
    'package.json',
    json({
      private: true,
      type: 'module',
      scripts: { build: 'tsc' },
      peerDependencies,
      peerDependenciesMeta,
      devDependencies,
    }),
  );
  const compilerOptions = {
    strict: true,
    module: 'NodeNext',
    moduleResolution: 'NodeNext',
    target: 'ES2022',
    lib: ['ES2022', 'ESNext.Disposable'],
    types: ['node'],
    rootDir: '.',
    outDir: 'dist',
    skipLibCheck: true,
  };
  output.add('tsconfig.json', json({ compilerOptions }));
}
