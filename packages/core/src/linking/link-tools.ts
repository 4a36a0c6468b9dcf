import type { Configuration, ConfigurationOptions } from '../config/configuration.js';
import type { ScriptTools } from '../scripting/script-tools.js';

/** What linking needs of a configuration. */
export interface LinkTools {
  readonly configuration: Configuration;
  readonly scripts: ScriptTools;
  readonly parseScript: ConfigurationOptions['parseScript'];
}
