import type { TybatisError } from '../errors/tybatis-error.js';
import { ConfigurationError } from '../errors/usage-errors.js';
import type { SpliceContext } from '../model/bound-raw-sql.js';
import type { SqlSource } from '../model/bound-sql.js';
import type { LanguageContext, LanguageDriver } from '../model/definitions.js';
import { nodesOf, type Script, type ScriptNode, textOf } from '../model/script.js';
import type { TypeSpec } from '../model/type-handler.js';
import { compilePlaceholder } from './placeholder.js';
import { isDynamic, scriptSqlSource } from './script-sql-source.js';
import type { ScriptTools } from './script-tools.js';

const XML = /^XML$|^org\.apache\.ibatis\..*\.XMLLanguageDriver$/i;
const RAW = /^RAW$|^org\.apache\.ibatis\..*\.RawLanguageDriver$/i;

/** Compiles a script in the language that `lang` names. */
export function sqlSourceIn(
  lang: TypeSpec | undefined,
  script: readonly ScriptNode[],
  context: Omit<LanguageContext, 'text' | 'compile'>,
  tools: ScriptTools,
  onDeadCode: (error: TybatisError) => void,
): SqlSource {
  const splicing: SpliceContext = { ...context, mappingOf: (each) => compilePlaceholder(each, tools.types).mapping };
  const compile = (source: Script): SqlSource => scriptSqlSource(nodesOf(source), splicing, tools, onDeadCode);
  const language = tools.types.aliases.resolve(lang ?? tools.settings.defaultScriptingLanguage);
  if (typeof language === 'string') {
    if (XML.test(language) || (RAW.test(language) && !isDynamic(script))) return compile(script);
    throw new ConfigurationError(
      RAW.test(language)
        ? 'The RAW language allows no tags and no ${}.'
        : `The language '${language}' is not registered. Give it a <typeAlias>, or name its module.`,
    );
  }
  const driver: Partial<LanguageDriver> = typeof language === 'function' ? Reflect.construct(language, []) : language;
  if (typeof driver.createSqlSource !== 'function') {
    throw new ConfigurationError('A language driver needs a createSqlSource method.');
  }
  return driver.createSqlSource(script, { ...context, text: textOf(script), compile });
}
