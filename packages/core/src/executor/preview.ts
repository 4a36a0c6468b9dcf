import { ConfigurationError } from '../errors/usage-errors.js';
import type { BoundSql } from '../model/bound-sql.js';
import type { Configuration } from '../model/configuration.js';
import { Executor, NO_OPTIONS } from '../model/handlers.js';
import type { MappedStatement } from '../model/mapped-statement.js';
import { SELECT_KEY_SUFFIX } from '../model/mapped-statement.js';
import type { Preview, PreviewedStatement } from '../model/preview.js';
import { previewChain } from '../plugin/preview-chain.js';
import { Call, type CallExecutor } from './call.js';
import { escapeTranslator } from './escapes.js';
import { handlerMethods } from './handlers.js';
import { asSelectKey } from './keys/select-key.js';
import { Steps } from './steps.js';
import { type BindSteps, rewriteAndBind } from './way.js';

function runNothing(): never {
  throw new ConfigurationError('No statement can be run during a preview.');
}

/** An executor with no way to the database. */
class IdleExecutor implements Executor {
  readonly configuration: Configuration;
  readonly query = runNothing;
  readonly queryCursor = runNothing;
  readonly update = runNothing;
  readonly flushStatements = runNothing;
  readonly commit = runNothing;
  readonly rollback = runNothing;
  readonly close = runNothing;

  constructor(configuration: Configuration) {
    this.configuration = configuration;
  }

  rewrite(_mappedStatement: MappedStatement, boundSql: BoundSql): BoundSql {
    return boundSql;
  }
}

/** A tool's values are stand-ins, which no type handler would take. */
const setAsTheyAre: BindSteps['setParameters'] = ({ boundSql }, statement) =>
  Object.assign(statement, { values: boundSql.values, parameters: boundSql.parameterMappings });

/** A `<selectKey>` only ever runs on behalf of its write, and interceptors may choose by that. */
function asItRuns(statement: MappedStatement, configuration: Configuration): MappedStatement {
  const { id, origin } = statement;
  if (origin || !id.endsWith(SELECT_KEY_SUFFIX)) return statement;
  return asSelectKey(statement, configuration.getMappedStatement(id.slice(0, -SELECT_KEY_SUFFIX.length)));
}

/**
 * For tools: takes rendered SQL through a call's steps as far as the driver's statement, and sends nothing.
 * It edits `boundSql`, as a call does. Interceptors find `preview` in it.
 */
export async function previewStatement(
  configuration: Configuration,
  mappedStatement: MappedStatement,
  boundSql: BoundSql,
  preview: Preview,
): Promise<PreviewedStatement> {
  const failures: PreviewedStatement['failures'][number][] = [];
  const chain = previewChain(configuration.interceptors, preview, failures);
  const executor: Executor = new (chain.apply([Executor], IdleExecutor))(configuration);
  // These steps use no more of an executor than interceptors see.
  const call = new Call(executor as CallExecutor, asItRuns(mappedStatement, configuration), NO_OPTIONS);
  call.parameterObject = boundSql.parameterObject;
  call.boundSql = boundSql;
  const rendered = Steps.first<undefined, BoundSql>(() => boundSql);
  const steps = { translateEscapes: escapeTranslator(configuration.dialect.syntax), setParameters: setAsTheyAre };
  const bind = rewriteAndBind(rendered, mappedStatement, steps, chain, handlerMethods(chain)).joined();
  return { statement: await bind(call, undefined), failures };
}
