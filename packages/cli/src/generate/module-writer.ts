import type { Configuration, MappedStatement } from '@tybatis/core';
import type { Annotations } from './annotations.js';
import type { DescribedStatement } from './describer.js';
import type { ImportExtension } from './import-extension.js';
import type { Names } from './typescript-text.js';
import type { ValueRules } from './value-type.js';

/** A statement that gets types and, if it is in XML, a method. */
export interface Method {
  readonly statement: MappedStatement;
  /** Its id within the namespace. */
  readonly name: string;
  /** What the names of its types start with. */
  readonly stem: string;
  readonly rowName: string;
  /** The name of its mapper, and of the file. */
  readonly mapperName: string;
  readonly annotations: Annotations;
  /** With a `doubt`, its rows get loose types. */
  readonly described: DescribedStatement;
  readonly selectKey: DescribedStatement | undefined;
}

/** What the parts of one generated file share. */
export interface ModuleWriter {
  readonly configuration: Configuration;
  readonly rules: ValueRules;
  readonly names: Names;
  readonly extension: ImportExtension;
  /** A select that is proved to give one result at most gives that, and no list. */
  readonly singleRows: boolean;
  /** Those of every namespace, by full id. */
  readonly methods: ReadonlyMap<string, Method>;
  readonly declarations: string[];
  /** What it imports from core. */
  readonly imports: Set<string>;
}
