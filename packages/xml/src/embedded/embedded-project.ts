import type { WithheldProperty } from '../resources/source.js';

/** Raised whenever a module that was built before would be misread. */
export const FORMAT = 1;

/** What one of a `Source`'s four `find` methods answered. */
export interface Lookup {
  readonly kind: 'files' | 'package' | 'module' | 'installed';
  readonly name: string;
  readonly from: string | undefined;
  readonly files: readonly string[];
  readonly isExact?: boolean;
}

/** What a minifier takes from an exported class. */
export interface ClassNames {
  readonly exportedAs: string;
  readonly name: string;
  readonly parameters?: readonly string[];
}

export interface EmbeddedModule {
  readonly file: string;
  readonly classes: readonly ClassNames[];
}

/** What `tybatis build` writes. Files are named from the config's folder, with `/`. */
export interface EmbeddedProject<Module extends EmbeddedModule> {
  readonly format: number;
  readonly config: string;
  readonly lookups: readonly Lookup[];
  /** A file that is a link to another one has that one as its `identity`. */
  readonly xml: readonly { readonly file: string; readonly identity?: string; readonly text: string }[];
  readonly properties: readonly {
    readonly file: string;
    readonly values: readonly (readonly [string, string])[];
    readonly withheld: readonly WithheldProperty[];
  }[];
  readonly modules: readonly Module[];
}

export interface ImportedModule extends EmbeddedModule {
  readonly exports: Readonly<Record<string, unknown>>;
}
