import { readFileSync, statSync } from 'node:fs';
import { CannotRun } from './command.js';

/** A name, then a value in one of three quotes, which may span lines, or else up to a `#`. */
const ASSIGNMENT =
  /^[ \t]*(?:export[ \t]+)?([\w.-]+)[ \t]*=[ \t]*(?:(?:"([^"]*)"|'([^']*)'|`([^`]*)`)[ \t]*(?:#.*)?$|([^#\n]*))/gm;

/** What was set here, and so may be replaced when a watching command reads the files again. */
const loaded = new Set<string>();

/**
 * Reads the syntax of Node's `--env-file`. On Node 20, `util.parseEnv` loses the variable that follows a byte-order
 * mark, a tab, a line of spaces or a line that it does not understand.
 */
function variablesIn(text: string, warn: (line: number, message: string) => void): Map<string, string> {
  const variables = new Map<string, string>();
  for (const { 1: name = '', 2: double, 3: single, 4: ticked, 5: bare = '', index } of text.matchAll(ASSIGNMENT)) {
    const value = double?.replaceAll('\\n', '\n') ?? single ?? ticked ?? bare.trim();
    if (!/^["'`]/.test(bare) && !value.includes('\0')) variables.set(name, value);
    else warn(text.slice(0, index).split('\n').length, 'This value is not read. Check its quotes.');
  }
  return variables;
}

function readText(file: string): string {
  const bytes = readFileSync(file);
  // Windows PowerShell's `>` writes UTF-16.
  const encoding = bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : 'utf-8';
  return new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, '\n');
}

/**
 * Adds the files' variables to the environment. Those that are set already win, and then the earlier file. A file that
 * the user did not name may be there for another tool, so nothing in it stops the command.
 */
export function loadEnvFiles(files: Iterable<string>, areNamed: boolean, warn: (message: string) => void): void {
  const complain = (message: string): void => {
    if (areNamed) throw new CannotRun(message);
    warn(message);
  };
  for (const name of loaded) delete process.env[name];
  loaded.clear();
  for (const file of files) {
    let text = '';
    try {
      // A folder of this name is often Python's.
      if (areNamed || statSync(file, { throwIfNoEntry: false })?.isDirectory() === false) text = readText(file);
    } catch (error) {
      complain(`${file} cannot be read (${(error as NodeJS.ErrnoException).code}).`);
    }
    for (const [name, value] of variablesIn(text, (line, message) => complain(`${file}:${line}: ${message}`))) {
      if (Object.hasOwn(process.env, name)) continue;
      process.env[name] = value;
      loaded.add(name);
    }
  }
}
