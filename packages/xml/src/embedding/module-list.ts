import { importInstalled } from '../config/import-installed.js';
import type { ClassNames } from '../embedded/embedded-project.js';
import { fileSystem } from '../file-system/file-system.js';
import { exportsIn, importReference, type ModuleExport } from '../resources/modules.js';
import { splitReference } from '../resources/names.js';
import type { Origin } from '../resources/source.js';
import { classNamesOf, localImportsOf, outlineOf } from './class-names.js';

export interface ListedModule {
  readonly path: string;
  /** The name by which it was found, if it is a package's. */
  readonly specifier: string | undefined;
  readonly classes: readonly ClassNames[];
}

/**
 * The modules that a build imports. The project's own may not load here, as they may be TypeScript or need a secret,
 * and are listed all the same.
 */
export class ModuleList {
  readonly all = new Map<string, ListedModule>();
  readonly #loads = new Map<string, boolean>();
  readonly #followed = new Set<string>();

  constructor(private readonly warn: (message: string) => void) {}

  /** Adds the module of `./audit.js#Audit`. Gives its file, and the export if the module loads. */
  async addReference(reference: string, origin: Origin): Promise<{ file: string; found?: ModuleExport }> {
    const { specifier } = splitReference(reference);
    const file = origin.source.findModule(specifier, origin.from);
    if (
      specifier.startsWith('.') ||
      /^(?:[/#]|\w+:)/.test(specifier) ||
      fileSystem.findInstalled(specifier, origin.from) !== file
    ) {
      return { file, found: (await this.addFile(file)) ? await importReference(reference, origin) : undefined };
    }
    const found = await importInstalled(reference, origin);
    this.all.set(file, {
      path: file,
      specifier,
      classes: classNamesOf(exportsIn(await fileSystem.importModule(file))),
    });
    return { file, found };
  }

  /** Adds one of the project's modules, and says whether it loads. */
  async addFile(file: string): Promise<boolean> {
    const loads = this.#loads.get(file) ?? (await this.#add(file));
    this.#loads.set(file, loads);
    await this.#follow(file);
    return loads;
  }

  async #add(path: string): Promise<boolean> {
    try {
      const classes = classNamesOf(exportsIn(await fileSystem.importModule(path)));
      this.all.set(path, { path, specifier: undefined, classes });
      return true;
    } catch (error) {
      const { classes, hasParameters } = outlineOf(path);
      this.all.set(path, { path, specifier: undefined, classes });
      if (!path.endsWith('ts')) {
        this.warn(
          `${path} is included, but failed to load here: ${error instanceof Error ? error.message : String(error)}`,
        );
      } else if (hasParameters) {
        this.warn(
          `${path} cannot be loaded here, so a minifier will lose the names of its constructors' parameters. If rows go through one, install tsx and build again: npm install --save-dev tsx`,
        );
      }
      return false;
    }
  }

  /** The classes that a module imports need their names too. */
  async #follow(file: string): Promise<void> {
    if (this.#followed.has(file)) return;
    this.#followed.add(file);
    for (const each of localImportsOf(file)) {
      const { hasClass, isBuilt } = outlineOf(each);
      if (!isBuilt) await (hasClass ? this.addFile(each) : this.#follow(each));
    }
  }
}
