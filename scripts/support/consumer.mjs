import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './workspace.mjs';

/** A user's project in a new folder. `importName` turns `@tybatis/NAME` into the name that it has there. */
export class Consumer {
  constructor(folder, env, importName = (name) => name) {
    Object.assign(this, { folder, env, importName });
    mkdirSync(folder);
    this.run('npm', 'init', '-y');
  }

  /** A second project with what this one has installed, and another environment. */
  copy(folder, env) {
    const copy = new Consumer(folder, env, this.importName);
    cpSync(this.folder, folder, { recursive: true, verbatimSymlinks: true });
    return copy;
  }

  /** Gives the command's output, or throws it. */
  run(command, ...args) {
    const { status, error, stdout, stderr } = spawnSync(command, args, {
      cwd: this.folder,
      env: this.env,
      encoding: 'utf8',
    });
    if (error) throw error;
    if (status !== 0) throw new Error(`${command} ${args.join(' ')} failed:\n${stdout}${stderr}`);
    return stdout.trim();
  }

  write(file, text) {
    writeFileSync(join(this.folder, file), text);
  }

  /** Copies a program from scripts/consumer. */
  add(file) {
    const source = readFileSync(join(root, 'scripts', 'consumer', file), 'utf8');
    this.write(file, source.replace(/@tybatis\/[\w-]+/g, this.importName));
  }

  /** Compiles to out/, with libraries' declarations checked and not. */
  compile(...files) {
    for (const skipLibCheck of [false, true]) {
      const options = { target: 'ES2022', module: 'nodenext', strict: true, declaration: true, skipLibCheck };
      this.write(
        'tsconfig.json',
        JSON.stringify({ compilerOptions: { ...options, rootDir: '.', outDir: 'out' }, files }),
      );
      this.run(join(root, 'node_modules', '.bin', 'tsc'));
    }
  }

  /** Imports these packages from both kinds of module, for the compiler and then for Node.js. */
  loadAll(names) {
    const source = names.map((name, i) => `export * as p${i} from '${this.importName(`@tybatis/${name}`)}';\n`);
    for (const file of ['all.mts', 'all.cts']) this.write(file, source.join(''));
    this.compile('all.mts', 'all.cts');
    for (const file of ['out/all.mjs', 'out/all.cjs']) this.run('node', file);
  }
}
