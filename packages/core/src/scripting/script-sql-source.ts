import { type SqlSyntax, tokenize } from '@tybatis/sql';
import { withContext } from '../errors/tybatis-error.js';
import type { SpliceContext } from '../model/bound-raw-sql.js';
import { BoundSql, type SqlSource } from '../model/bound-sql.js';
import { isElement, type ScriptNode, textOf } from '../model/script.js';
import { checkScript, type OnDeadCode } from './check-script.js';
import { compileScript } from './compile-script.js';
import { Fragment } from './fragment.js';
import type { SqlNode } from './nodes/sql-node.js';
import { ParameterScope } from './parameter-scope.js';
import type { ScriptTools } from './script-tools.js';
import { SqlBuffer } from './sql-buffer.js';
import { rewriting } from './sql-text.js';
import { StaticSqlSource } from './static-sql-source.js';

const emptyCollections = new WeakMap<BoundSql, readonly string[]>();

/** The `<foreach>` collections that were empty when this SQL was rendered: the usual cause of a syntax error. */
export function emptyCollectionsOf(boundSql: BoundSql): readonly string[] {
  return emptyCollections.get(boundSql) ?? [];
}

export function isDynamic(nodes: readonly ScriptNode[]): boolean {
  return nodes.some(isElement) || textOf(nodes).includes('${');
}

/** Unlike MyBatis's, this keeps literals as they are, and the line end that closes a comment. */
function shrink(sql: string, syntax: SqlSyntax): string {
  return tokenize(sql, syntax)
    .map(({ kind, text }, i, tokens) => {
      if (kind !== 'whitespace') return text;
      const previous = tokens[i - 1];
      return previous?.kind === 'comment' && !previous.text.startsWith('/*') ? '\n' : ' ';
    })
    .join('')
    .trim();
}

/** Compiles a script in the built-in language. */
export function scriptSqlSource(
  nodes: readonly ScriptNode[],
  context: SpliceContext,
  tools: ScriptTools,
  onDeadCode: OnDeadCode,
): SqlSource {
  const finish = (sql: string): string =>
    tools.settings.shrinkWhitespacesInSql ? shrink(sql, tools.syntax) : sql.trim();
  if (!isDynamic(nodes)) {
    const { sql, placeholders } = new Fragment(textOf(nodes), tools).formAfter('');
    return new StaticSqlSource(finish(sql), placeholders, tools, nodes);
  }

  checkScript(nodes, tools, onDeadCode);
  const finishing = rewriting(finish);
  let render: SqlNode | undefined;
  return {
    script: nodes,
    getBoundSql(parameter) {
      render ??= compileScript(nodes, tools);
      const scope = new ParameterScope(parameter, tools.databaseId, tools.types);
      const out = new SqlBuffer(tools.memory.empty, context);
      try {
        render(out, scope);
      } catch (error) {
        throw withContext(error, { location: scope.location });
      }
      const boundSql = new BoundSql(out.text.with(finishing).sql, out.values, out.mappings, parameter);
      if (out.emptyCollections) emptyCollections.set(boundSql, out.emptyCollections);
      return boundSql;
    },
  };
}
