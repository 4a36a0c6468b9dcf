import { ConfigurationError } from '@tybatis/core';

export interface FoundFiles {
  readonly files: readonly string[];
  /** The paths and patterns that were tried. */
  readonly searched: readonly string[];
  /** The name was one file's, not a folder or a glob. */
  readonly isExact: boolean;
}

/** A property whose value was left out of a build, as it looks secret. */
export interface WithheldProperty {
  readonly name: string;
  /** The environments that use it. Without this, every call needs it. */
  readonly environments?: readonly string[];
}

export interface PropertiesFile {
  readonly values: Readonly<Record<string, string>>;
  readonly withheld?: readonly WithheldProperty[];
}

/**
 * All that loading asks of the world: the file system, or what `tybatis build` embedded. `from` is the file that gives
 * the name, or undefined for a name given in code.
 */
export interface Source {
  /** The XML files that a path, folder, glob or `file:` URL names. */
  findFiles(name: string | URL, from: string | undefined): Promise<FoundFiles>;
  /** The XML files and the modules of a `<package>`. */
  findPackage(name: string, from: string | undefined): Promise<FoundFiles>;
  /** The file of a path or of a package's export. One that is missing is an error. */
  findModule(specifier: string, from: string | undefined): string;
  /** The file of a package's export, if it is installed. */
  findInstalled(specifier: string, from: string | undefined): string | undefined;
  isFile(path: string): boolean;
  /** The same for every path of one file. */
  identityOf(file: string): string;
  readXml(file: string): string;
  readProperties(file: string): PropertiesFile;
  importModule(file: string): Promise<Readonly<Record<string, unknown>>>;
}

/** Where names are looked up. */
export interface Origin {
  readonly source: Source;
  readonly from: string | undefined;
}

/** The one file that `name` means. */
export async function findFile(name: string | URL, { source, from }: Origin, what: string): Promise<string> {
  const { files, searched, isExact } = await source.findFiles(name, from);
  if (!isExact) throw notFound(what, searched);
  return files[0] as string;
}

export function notFound(what: string, searched: readonly string[]): ConfigurationError {
  return new ConfigurationError(`Cannot find ${what}. Looked for: ${[...new Set(searched)].join(', ')}.`);
}
