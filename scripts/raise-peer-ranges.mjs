// After `changeset version`, which leaves a peer range alone while it admits the new version. But a package may use what
// is new in core, so it must not admit an older one. A `^` range would make changesets turn each minor release into 1.0.0.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { manifestOf, packageNames, root } from './support/workspace.mjs';

for (const folder of packageNames.map((name) => join(root, 'packages', name))) {
  const manifest = manifestOf(folder);
  const { version, peerDependencies = {} } = manifest;
  for (const peer of Object.keys(peerDependencies).filter((name) => name.startsWith('@tybatis/'))) {
    peerDependencies[peer] = `>=${version} <${Number.parseInt(version, 10) + 1}`;
  }
  writeFileSync(join(folder, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`);
}
