import type { SourceLocation } from '../errors/tybatis-error.js';
import type { Configuration } from '../model/configuration.js';
import type { Properties } from '../model/properties.js';
import type { ScriptNode } from '../model/script.js';
import type { ScriptTools } from '../scripting/script-tools.js';
/** What linking needs of a configuration. */
export interface LinkTools {
  readonly scripts: ScriptTools;
  readonly properties: Properties;
  readonly parseScript: ((text: string, location?: SourceLocation) => ScriptNode[]) | undefined;
  /** Only to be shown to language drivers. */
  readonly configuration: Configuration;
}
