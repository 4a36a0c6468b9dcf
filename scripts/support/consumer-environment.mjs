import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { manifestOf, root, run } from './workspace.mjs';

/** With node, these are all that npm, and git under it, need. */
const BARE_TOOLS = ['npm', 'npx', 'git', 'sh', 'basename', 'sed', 'uname'];
const BUILD_TOOLS = ['cc', 'c++', 'gcc', 'g++', 'clang', 'clang++', 'make', 'python', 'python3'];

const usersPath = process.env.PATH.split(delimiter).filter((folder) => !folder.startsWith(root));

/** Without the checkout's commands, and without its .npmrc, which `npm run` passes on. */
function usersEnvironment() {
  const { npm_config_ignore_scripts: _, ...env } = process.env;
  return { ...env, PATH: usersPath.join(delimiter) };
}

/** Packs the checkout's build of better-sqlite3 as the prebuilt binary that its install script looks for. */
export function packSqliteBinary(scratch) {
  const sqlite = join(root, 'node_modules', 'better-sqlite3');
  const { versions, platform, arch } = process;
  const prebuild = `better-sqlite3-v${manifestOf(sqlite).version}-node-v${versions.modules}-${platform}-${arch}.tar.gz`;
  run('tar', ['-czf', join(scratch, prebuild), '-C', sqlite, 'build/Release/better_sqlite3.node']);
}

/** An environment in which installs take that binary, and so need not compile. */
export function withSqliteBinary(scratch) {
  return { ...usersEnvironment(), npm_config_better_sqlite3_local_prebuilds: scratch };
}

/**
 * An environment with no compiler, make or python, and no prebuilt binaries. npm forgives an optional dependency that
 * fails to build, so in place of each such tool is one that notes the attempt, and fails.
 */
export function withoutCompiler(scratch) {
  const bin = join(scratch, 'bare-bin');
  const attempts = join(scratch, 'attempts-to-build');
  mkdirSync(bin);
  symlinkSync(process.execPath, join(bin, 'node'));
  for (const tool of BARE_TOOLS) {
    const path = usersPath.map((folder) => join(folder, tool)).find(existsSync);
    assert.ok(path, `${tool} is not on the PATH.`);
    symlinkSync(path, join(bin, tool));
  }
  writeFileSync(attempts, '');
  for (const tool of BUILD_TOOLS) {
    writeFileSync(join(bin, tool), `#!/bin/sh\necho "${tool} in $PWD" >> '${attempts}'\nexit 127\n`, { mode: 0o755 });
  }
  const namesTool = /^(CC|CXX|MAKE|PYTHON|NODE_GYP_FORCE_PYTHON|npm_config_python)$/;
  const others = Object.entries(usersEnvironment()).filter(([name]) => !namesTool.test(name));
  return {
    env: { ...Object.fromEntries(others), PATH: bin, npm_config_build_from_source: 'true' },
    assertNothingWasBuilt: () => assert.equal(readFileSync(attempts, 'utf8'), ''),
  };
}
