import { LRUCache } from 'lru-cache';
import type { SourceLocation, TybatisError } from '../errors/tybatis-error.js';
import { ConfigurationError } from '../errors/usage-errors.js';
import type { SqlSource } from '../model/bound-sql.js';
import type { StatementDefinition } from '../model/definitions.js';
import { nodesOf, type Script, textOf } from '../model/script.js';
import { expandIncludes, type FindFragment, includeBudget } from '../scripting/expand-includes.js';
import { sqlSourceIn } from '../scripting/languages.js';
import { compilePlaceholder } from '../scripting/placeholder.js';
import { StaticSqlSource } from '../scripting/static-sql-source.js';
import type { Catalog } from './catalog.js';
import { referredId } from './id-table.js';
import type { LinkTools } from './link-tools.js';

/** Compiles statements' SQL: scripts, `<script>` strings and what providers write. */
export class SqlSourceLinker {
  readonly #catalog: Catalog;
  readonly #tools: LinkTools;
  readonly #included = includeBudget();
  readonly #onDeadCode: (error: TybatisError) => void;

  constructor(catalog: Catalog, tools: LinkTools, onDeadCode: (error: TybatisError) => void) {
    this.#catalog = catalog;
    this.#tools = tools;
    this.#onDeadCode = onDeadCode;
  }

  link(statementId: string, namespace: string, definition: StatementDefinition): SqlSource {
    const { sql, location } = definition;
    if (typeof sql === 'object' && 'getBoundSql' in sql) return sql;
    if (typeof sql !== 'function') {
      return this.#compile(sql, statementId, namespace, definition, (error) =>
        this.#onDeadCode(error.addContext({ statementId, location })),
      );
    }
    const compiled = new LRUCache<string, SqlSource>({
      max: 100,
      memoMethod: (text) => this.#compile(text, statementId, namespace, definition, () => {}),
    });
    return {
      getBoundSql(parameter) {
        const text = sql(parameter);
        if (typeof text !== 'string') throw new ConfigurationError('An SQL provider must return a string.');
        return compiled.memo(text).getBoundSql(parameter);
      },
    };
  }

  #compile(
    source: Script,
    statementId: string,
    namespace: string,
    { sql, lang, parameterMap, location }: StatementDefinition,
    onDeadCode: (error: TybatisError) => void,
  ): SqlSource {
    const { configuration, properties, scripts } = this.#tools;
    const script = expandIncludes(
      this.#parse(source, location),
      properties,
      this.#fragmentFinder(namespace),
      // A provider's SQL is compiled for as long as the program runs, and only the latest is kept.
      typeof sql === 'function' ? includeBudget() : this.#included,
    );
    if (parameterMap !== undefined) {
      const { parameters } = this.#catalog.parameterMaps.get(referredId(namespace, parameterMap), location);
      const text = textOf(script);
      // As in MyBatis, the map serves only SQL that has no #{} of its own.
      if (!text.includes('#{')) {
        return new StaticSqlSource(
          text.trim(),
          parameters.map((parameter) => compilePlaceholder(parameter, scripts.types)),
          scripts,
        );
      }
    }
    return sqlSourceIn(lang, script, { configuration, statementId, location }, scripts, onDeadCode);
  }

  #parse(source: Script, location: SourceLocation | undefined): Script {
    const nodes = nodesOf(source);
    const [first] = nodes;
    if (typeof first !== 'string' || !first.trimStart().startsWith('<script>')) return source;
    const { parseScript } = this.#tools;
    if (parseScript) return parseScript(textOf(nodes).trim(), location);
    throw new ConfigurationError(
      'A <script> needs an XML parser. Pass parseScript from @tybatis/xml to the Configuration.',
    );
  }

  /** MyBatis looks for a short refid in the statement's namespace, even from inside another namespace's fragment. */
  #fragmentFinder(namespace: string): FindFragment {
    const { fragments } = this.#catalog;
    return (refid, within, at) =>
      fragments.find(referredId(namespace, refid)) ??
      fragments.get(referredId(within?.namespace ?? namespace, refid), at);
  }
}
