// A call's way, from its parameter to its results:
//
//   render → rewrite → bind → cache → send → build

import { Readable } from 'node:stream';
import type { Statement, StatementResult } from '../driver/connection.js';
import type { ResultSet } from '../driver/result-set.js';
import { type BoundSql, isOutput } from '../model/bound-sql.js';
import { Executor, ResultSetHandler, StatementHandler } from '../model/handlers.js';
import type { MappedStatement } from '../model/mapped-statement.js';
import { isPagingQuery } from '../model/mapped-statement.js';
import { onlyResult, wantsOne } from '../model/only-result.js';
import { textOf } from '../model/script.js';
import type { InterceptorChain } from '../plugin/interceptor-chain.js';
import { type Awaitable, andThen } from '../support/awaitable.js';
import { prepare, refuseValues } from './bind.js';
import type { Builder } from './builder.js';
import type { Call } from './call.js';
import { mayHoldEscapes } from './escapes.js';
import { handlerMethods } from './handlers.js';
import type { WithKeys } from './keys/with-keys.js';
import { checkOutputs } from './output-parameters.js';
import type { Sender } from './sender.js';
import { type Step, Steps } from './steps.js';

/** What a write resolves to while it waits in a batch. */
const COUNT_UNKNOWN = -1;

/** One statement's way for each of the executor's calls. Each starts with the parameter. */
export interface Way {
  readonly query: Step<unknown, unknown[]>;
  readonly queryCursor: Step<unknown, AsyncIterable<unknown>>;
  readonly update: Step<unknown, number>;
}

export interface BindSteps {
  readonly translateEscapes: Step<BoundSql, BoundSql>;
  readonly setParameters: Step<Statement, Statement>;
}

/** The steps that need something of the configuration. Each holds only its own part of it. */
export interface WaySteps extends BindSteps {
  readonly sender: Sender;
  readonly builder: Builder;
  readonly writeOutput: Step<StatementResult, StatementResult>;
  readonly withKeys: WithKeys;
}

/** What decides, beside the statement, which steps apply. */
export interface Circumstances {
  readonly chain: InterceptorChain;
  /** There is a session cache, or some namespace has a `<cache>`. */
  readonly hasCaches: boolean;
  readonly isBatch: boolean;
}

/** Puts a statement's way together. A step that does not apply is left out, and costs its calls nothing. */
export function wayOf(
  mappedStatement: MappedStatement,
  steps: WaySteps,
  { chain, hasCaches, isBatch }: Circumstances,
): Way {
  const { sender, builder, writeOutput, withKeys } = steps;
  const { keys, statementType, onBuilt } = mappedStatement;
  // `method(name, step)` is the step, inside the interceptors of that name if there are any.
  const method = handlerMethods(chain);

  // Render, rewrite, bind: the parameter becomes the driver's statement.
  const bound = rewriteAndBind(Steps.first(render), mappedStatement, steps, chain, method).next(
    statementType === 'CALLABLE' && checkOutputs,
  );
  const read = bound.next(isBatch && flushBatch);

  // Send, build: the statement becomes results, or a count.
  const send = hasCaches ? sender.sendAndOutdate : sender.send;
  const ownBuild = onBuilt ? reporting(builder.build, onBuilt, isPagingQuery(mappedStatement)) : builder.build;
  const interceptedBuild = method('handleResultSets', ownBuild);
  const build = isPagingQuery(mappedStatement) ? ownBuild : interceptedBuild;
  const output = method('handleOutputParameters', writeOutput);
  const andOutput = <T>(step: Step<StatementResult, T>): Step<StatementResult, T> =>
    statementType === 'CALLABLE' ? thenOutput(step, output) : step;
  const sendAndBuild = hasCaches
    ? capturing(send, andOutput(build))
    : Steps.first(send).next(andOutput(build)).joined();
  const fetch = method('query', mayWrite(mappedStatement) ? undoingOnFailure(sendAndBuild, sender) : sendAndBuild);
  const stream = Steps.first(statementType === 'CALLABLE' ? streamOrCall(sender, output) : sender.stream).next(
    method('handleCursorResultSets', builder.stream),
  );
  const execute = method('update', Steps.first(send).next(andOutput(countAndKeys)).joined());
  const hold = method('batch', addToBatch);

  // Cache: a hit skips `fetch`, and goes straight to `build`.
  const editsResults =
    chain.names(ResultSetHandler) || chain.names(Executor, 'query') || chain.names(StatementHandler, 'query');
  const exits = { fetch, build, editsResults };
  const cache: Step<Statement, unknown[]> = (call, statement) => call.executor.caches.select(call, statement, exits);

  const update = bound.next(isBatch ? holding(hold, execute) : execute).joined();
  return {
    query: read.next(hasCaches ? cache : fetch).joined(),
    queryCursor: read.next(method('queryCursor', stream.joined())).joined(),
    update: keys ? withKeys(update, mappedStatement) : update,
  };
}

/** Rendered SQL becomes the driver's statement. A preview takes these steps too, and stops there. */
export function rewriteAndBind<In>(
  rendered: Steps<In, BoundSql>,
  mappedStatement: MappedStatement,
  { translateEscapes, setParameters }: BindSteps,
  chain: InterceptorChain,
  method: ReturnType<typeof handlerMethods>,
): Steps<In, Statement> {
  const isRewritten = chain.names(Executor, 'rewrite');
  const setValues = method('setParameters', setParameters);
  return rendered
    .next(mayHoldEscapes(mappedStatement) && translateEscapes)
    .next(isRewritten && rewrite)
    .next(isRewritten && adoptRewritten)
    .next(method('prepare', prepare))
    .next(method('parameterize', mappedStatement.statementType === 'STATEMENT' ? refuseValues : setValues));
}

/** Reads the parameter. No later step does, so the call's values are those of this moment. */
function render(call: Call, parameter: unknown): BoundSql {
  call.parameterObject = parameter;
  call.boundSql = call.mappedStatement.getBoundSql(parameter);
  call.renderedSql = call.boundSql.sql;
  return call.boundSql;
}

/** A read must see the writes before it. */
function flushBatch({ executor }: Call, statement: Statement): Awaitable<Statement> {
  return executor.batch?.isEmpty ? statement : andThen(executor.flushStatements(), () => statement);
}

function rewrite(call: Call, boundSql: BoundSql): Awaitable<BoundSql> {
  return call.executor.rewrite(call.mappedStatement, boundSql);
}

function adoptRewritten(call: Call, rewritten: BoundSql | undefined): BoundSql {
  call.boundSql = rewritten ?? call.boundSql;
  return call.boundSql;
}

function mayWrite({ affectData, sqlSource: { script } }: MappedStatement): boolean {
  return affectData || !script || /\b(?:insert|update|delete|merge|replace)\b|\$\{/i.test(textOf(script));
}

/** A select that writes, as with RETURNING, keeps nothing if its rows cannot be made into its answer. */
function undoingOnFailure(fetch: Step<Statement, unknown[]>, sender: Sender): Step<Statement, unknown[]> {
  return (call, statement) =>
    sender.writesUndoably(statement)
      ? call.executor.transaction.atomically(async () => {
          const results = await fetch(call, statement);
          if (wantsOne(call.options)) onlyResult(results, call.mappedStatement);
          return results;
        })
      : fetch(call, statement);
}

/** Shows a cache that missed the rows, and then what was built from them. */
function capturing(
  send: Step<Statement, StatementResult>,
  build: Step<StatementResult, unknown[]>,
): Step<Statement, unknown[]> {
  return (call, statement) =>
    andThen(send(call, statement), (result) => {
      const { capture } = call;
      capture?.take(statement, result.resultSets);
      return andThen(build(call, result), (results) => {
        if (capture) capture.built = results;
        return results;
      });
    });
}

function reporting(
  build: Step<StatementResult, unknown[]>,
  onBuilt: (results: readonly unknown[]) => void,
  isHidden: boolean,
): Step<StatementResult, unknown[]> {
  return (call, result) =>
    andThen(build(call, result), (results) => {
      onBuilt([...results]);
      return isHidden ? [] : results;
    });
}

function countAndKeys(call: Call, { count, keys }: StatementResult): number {
  call.generatedKeys?.assign(keys);
  return count;
}

function thenOutput<T>(
  step: Step<StatementResult, T>,
  output: Step<StatementResult, unknown>,
): Step<StatementResult, T> {
  return async (call, result) => {
    const outcome = await step(call, result);
    if (result.outValues) await output(call, result);
    return outcome;
  };
}

/** OUT values come after the rows, so a call that has some is read whole. */
function streamOrCall(
  sender: Sender,
  output: Step<StatementResult, unknown>,
): Step<Statement, AsyncIterable<ResultSet>> {
  return async (call, statement) => {
    if (!hasOutput(call)) return sender.stream(call, statement);
    const result = await sender.sendAndOutdate(call, statement);
    if (result.outValues) await output(call, result);
    return Readable.from(result.resultSets.slice(0, 1));
  };
}

function addToBatch(call: Call, statement: Statement): void {
  call.executor.batch?.add(call, statement);
}

/** A write waits for the flush, unless it has OUT values, which cannot. */
function holding(hold: Step<Statement, unknown>, execute: Step<Statement, number>): Step<Statement, number> {
  return (call, statement) =>
    hasOutput(call)
      ? andThen(call.executor.batch?.send(), () => execute(call, statement))
      : andThen(hold(call, statement), () => COUNT_UNKNOWN);
}

function hasOutput({ mappedStatement, boundSql }: Call): boolean {
  return mappedStatement.statementType === 'CALLABLE' && boundSql.parameterMappings.some(isOutput);
}
