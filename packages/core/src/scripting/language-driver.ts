import type { Configuration } from '../config/configuration.js';
import type { SourceLocation } from '../errors/tybatis-error.js';
import type { SqlSource } from '../mapping/bound-sql.js';
import type { Script, ScriptNode } from './script.js';

export interface LanguageContext {
  readonly configuration: Configuration;
  readonly statementId: string;
  readonly location: SourceLocation | undefined;
  /** The text of the script, without its tags. */
  readonly text: string;
  /** Compiles a script in the built-in language, for a driver that only translates. */
  compile(script: Script): SqlSource;
}

/** What a `lang` attribute names. It is called once for each statement, after includes and properties. */
export interface LanguageDriver {
  createSqlSource(script: readonly ScriptNode[], context: LanguageContext): SqlSource;
}
