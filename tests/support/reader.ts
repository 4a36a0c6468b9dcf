import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { folderWith } from './files.js';
import { type Block, packagesInstalledBy, root } from './manual.js';

const manifestIn = (folder: string) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));

/** Someone who follows a page of the manual, in an empty folder outside the repository. */
export class Reader {
  folder = folderWith();
  readonly #env: NodeJS.ProcessEnv;

  constructor(variables: Record<string, string> = {}) {
    // Nothing of the repository may be found but what the page installs, and npx may fetch nothing.
    const PATH = process.env.PATH?.split(delimiter)
      .filter((each) => !each.endsWith('.bin'))
      .join(delimiter);
    const npm = { npm_config_offline: 'true', npm_config_yes: 'false', npm_config_update_notifier: 'false' };
    // npm's warnings about a machine's own config are no part of a page's output.
    const quiet = { NO_COLOR: '1', npm_config_loglevel: 'error' };
    this.#env = { PATH, HOME: process.env.HOME, ...quiet, ...npm, ...variables };
  }

  write(name: string, content: string): void {
    mkdirSync(dirname(join(this.folder, name)), { recursive: true });
    writeFileSync(join(this.folder, name), content);
  }

  /** Stands in for `npm install`, with links to the checkout and to its packages. */
  install(packages: string[]): void {
    const link = (target: string, name: string) => {
      const path = join(this.folder, 'node_modules', name);
      mkdirSync(dirname(path), { recursive: true });
      symlinkSync(target, path);
    };
    const manifest = manifestIn(this.folder);
    for (const name of packages) {
      const source = name === 'tybatis' ? root : join(root, 'node_modules', name);
      const { version, bin = {} } = manifestIn(source);
      manifest.dependencies = { ...manifest.dependencies, [name]: version };
      link(source, name);
      for (const [command, file] of Object.entries<string>(typeof bin === 'string' ? { [name]: bin } : bin))
        link(join(source, file), `.bin/${command}`);
    }
    this.write('package.json', JSON.stringify(manifest));
  }

  #start(command: string) {
    const child = spawn('sh', ['-c', `exec 2>&1; ${command}`], { cwd: this.folder, env: this.#env, detached: true });
    const terminal = { output: '', status: undefined as number | null | undefined };
    child.stdout.setEncoding('utf8').on('data', (text) => {
      terminal.output += text;
    });
    const closed = once(child, 'close').then(([status]) => {
      terminal.status = status;
    });
    onTestFinished(async () => {
      // The whole group, since npx starts further processes.
      if (terminal.status === undefined && child.pid) process.kill(-child.pid);
      await closed;
    });
    return { terminal, closed };
  }

  /** Runs each line, which must succeed, and gives all that they print. */
  async run(lines: string): Promise<string> {
    let printed = '';
    for (const line of lines.trim().split('\n')) {
      if (line.startsWith('npm install ')) {
        this.install(packagesInstalledBy(line));
        continue;
      }
      const { terminal, closed } = this.#start(line);
      await closed;
      expect(terminal.status, `${line}\n${terminal.output}`).toBe(0);
      printed += terminal.output;
      this.folder = join(this.folder, /\bcd (\S+)$/.exec(line)?.[1] ?? '.');
    }
    return printed;
  }

  /** Writes the files, runs the commands and compares what they print, in order. Gives what the last commands printed. */
  async follow(blocks: Block[]): Promise<string> {
    const patience = { timeout: 60_000 };
    let printed = '';
    let background = { output: '' };
    for (const { language, flags, code, name } of blocks) {
      if (flags.startsWith('file=')) this.write(name, code);
      else if (flags === 'output') expect.soft(printed).toBe(code);
      else if (flags === 'background-output') await vi.waitFor(() => expect(background.output).toBe(code), patience);
      else if (flags === 'background') {
        background = this.#start(code).terminal;
        await vi.waitFor(() => expect(background.output).toContain('\n'), patience);
      } else if (language === 'sh') printed = await this.run(code);
      else throw new Error(`A reader cannot tell what to do with this block:\n${code}`);
    }
    return printed;
  }
}
