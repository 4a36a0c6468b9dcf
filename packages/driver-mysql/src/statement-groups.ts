import { DatabaseError, type Outcomes, type Statement, type StatementResult } from '@tybatis/core';
import type { ClientError } from './client.js';
import { canSendTogether } from './internals.js';
import type { KeyReader, Route } from './key-reader.js';
import { type Entry, isStale, type PreparedStatements } from './prepared-statements.js';
import type { Answer, Send, Socket } from './socket.js';
import { effectsOf, type SqlPlan } from './sql-plan.js';
import { TableEngines } from './table-engines.js';
import type { MysqlResult } from './to-result.js';
import type { TransactionState } from './transaction-state.js';

/** The steps of a connection's ordinary path, which a group takes too. */
export interface Steps {
  readonly socket: Socket;
  readonly transaction: TransactionState;
  readonly prepared: PreparedStatements;
  readonly keys: KeyReader;
  execute(statement: Statement): Promise<StatementResult>;
  /** Keeps the connection in use meanwhile, and explains an error of the work. */
  call(work: () => Promise<void>): Promise<void>;
  /** Undefined if anything must be sent before the statement. */
  readyEntry(statement: Statement): Entry | undefined;
  bind(statement: Statement, plan: SqlPlan): unknown[];
  read(plan: SqlPlan, answer: Answer): MysqlResult;
  translate(cause: ClientError, plan: SqlPlan, statement: Statement): Error;
}

interface Member extends Route {
  readonly given: Statement;
  readonly plan: SqlPlan;
  readonly send: Send;
}

type Outcome = StatementResult | Error | undefined;
type Reply = Promise<Answer | ClientError>;

/** Turning autocommit off and on again takes two waits, which fewer writes would not win back. */
const FEWEST_WRITES = 4;

const savepoint = (index: number): string => `tybatis_group_${index}`;
const isWrite = ({ given }: Member): boolean => given.affectData === true || !effectsOf(given.sql).isRead;

/**
 * Sends statements without waiting between them. The server runs what is behind a failure all the same, so writes go
 * with autocommit off, and each behind a savepoint to go back to.
 */
export class StatementGroups {
  readonly #steps: Steps;
  readonly #engines: TableEngines;
  #isCancelled = false;

  constructor(steps: Steps) {
    this.#steps = steps;
    this.#engines = new TableEngines(steps.socket);
  }

  forgetTables(): void {
    this.#engines.forgetTables();
  }

  /** Whoever cancels a write of a group takes it for failed, so it is undone even if it ends first. */
  noteCancel(): void {
    this.#isCancelled = true;
  }

  execute(statements: readonly Statement[]): Outcomes {
    const { socket, transaction } = this.#steps;
    const members = canSendTogether(socket.client) ? this.#readyPrefix(statements) : [];
    const writes = members.some(isWrite);
    const fewest = writes && !transaction.holdsWrites ? FEWEST_WRITES : 2;
    if (members.length < fewest || (writes && !transaction.isBegun)) return [this.#alone(statements[0] as Statement)];

    this.#isCancelled = false;
    const settlers: ((outcome: Outcome) => void)[] = [];
    const outcomes = members.map(() => new Promise<Outcome>((resolve) => settlers.push(resolve)));
    let settled = 0;
    let last: Outcome;
    // The last waits until the connection is free.
    const settle = (outcome: Outcome): void => {
      if (settled < members.length - 1) settlers[settled++]?.(outcome);
      else last = outcome;
    };
    void this.#steps
      .call(() => this.#run(members, writes, settle))
      .catch(settle)
      .then(() => {
        while (settled < members.length) settlers[settled++]?.(last);
      });
    return outcomes;
  }

  async #alone(statement: Statement): Promise<Outcome> {
    try {
      return await this.#steps.execute(statement);
    } catch (error) {
      return error as Error;
    }
  }

  #readyPrefix(statements: readonly Statement[]): Member[] {
    const steps = this.#steps;
    const members: Member[] = [];
    try {
      for (const given of statements) {
        const route = given.type === 'PREPARED' ? steps.keys.route(given) : undefined;
        const entry = route && steps.readyEntry(route.statement);
        if (!route || !entry || entry.plan.verb === 'CALL') break;
        const { plan, prepared } = entry;
        const values = steps.bind(route.statement, plan);
        const send: Send = (onResult) => prepared.execute(values, onResult);
        members.push({ statement: route.statement, finish: route.finish, given, plan, send });
      }
    } catch {
      // A statement that is refused gets its error once it is at the head.
    }
    return members;
  }

  async #run(members: readonly Member[], writes: boolean, settle: (outcome: Outcome) => void): Promise<void> {
    const steps = this.#steps;
    const { socket, transaction } = steps;
    if (writes) {
      const canUndo = await this.#engines.canUndo(new Set(members.map(({ plan }) => plan.sql)));
      if (!canUndo) return settle(await this.#alone((members[0] as Member).given));
      await transaction.holdWrites();
    }
    // With autocommit off, even a read begins a new transaction. Only a lost savepoint then shows that the old one ended.
    const markCount = writes ? members.length : transaction.holdsWrites ? 1 : 0;
    const { replies, marks } = this.#send(members, markCount);

    for (const [i, { given, statement, plan, finish }] of members.entries()) {
      const reply = await (replies[i] as Reply);
      const isOvertaken = writes && this.#isCancelled && !(reply instanceof Error);
      let error: Error;
      if (reply instanceof Error) error = steps.translate(reply, plan, statement);
      else if (isOvertaken) error = new DatabaseError('The write was cancelled.', { code: 'ER_QUERY_INTERRUPTED' });
      else {
        try {
          const result = steps.read(plan, reply);
          settle(finish ? await finish(result, replies.at(-1)) : result);
          continue;
        } catch (failure) {
          error = failure as Error;
        }
      }

      const mayRetry = reply instanceof Error && isStale(reply) && !socket.loss && !this.#isCancelled;
      if (!mayRetry) settle(error);
      for (const behind of replies.slice(i + 1)) {
        await behind;
        if (!mayRetry) settle(undefined);
      }
      // A write stands though its answer could not be read.
      const markIndex = writes ? i + (reply instanceof Error || isOvertaken ? 0 : 1) : 0;
      const mark = isOvertaken || i < members.length - 1 ? await marks[markIndex] : undefined;
      if (mark instanceof Error) await transaction.abandon(error);
      else if (mark) await transaction.goBack(savepoint(markIndex), writes, error);
      await transaction.afterError(error, false, true);
      if (mayRetry) {
        steps.prepared.clear();
        settle(await this.#alone(given));
      }
      return;
    }
  }

  /** The first `markCount` statements each have a savepoint before them. */
  #send(members: readonly Member[], markCount: number): { replies: Reply[]; marks: Reply[] } {
    const { socket } = this.#steps;
    const replies: Reply[] = [];
    const marks: Reply[] = [];
    socket.together((ask) => {
      for (const [i, { send }] of members.entries()) {
        if (i < markCount) marks.push(ask((onResult) => socket.client.query(`savepoint ${savepoint(i)}`, onResult)));
        replies.push(ask(send));
      }
    });
    return { replies, marks };
  }
}
