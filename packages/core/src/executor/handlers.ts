import type { BoundSql } from '../model/bound-sql.js';
import type { Executor, MethodName } from '../model/handlers.js';
import { ParameterHandler, ResultSetHandler, StatementHandler } from '../model/handlers.js';
import type { MappedStatement } from '../model/mapped-statement.js';
import type { InterceptorChain } from '../plugin/interceptor-chain.js';
import { andThen } from '../support/awaitable.js';
import type { AllHandlers, Call } from './call.js';
import type { Step } from './steps.js';

const TARGETS = [StatementHandler, ParameterHandler, ResultSetHandler];
/** The methods that give nothing. The way goes on with what they were given. */
const EDITING = ['parameterize', 'setParameters', 'batch', 'handleOutputParameters'];

type Method = MethodName<AllHandlers>;
type AnyStep = Step<never, unknown>;

function nothing(): void {}

/** A call as interceptors see it: the three handlers, in one object. Each method runs the step of its name. */
class Handlers {
  readonly executor: Executor;
  readonly mappedStatement: MappedStatement;
  readonly parameterObject: unknown;
  readonly parameterHandler = this;
  readonly #call: Call;
  readonly #steps: ReadonlyMap<string, AnyStep>;

  static {
    for (const name of TARGETS.flatMap(({ methods }) => methods)) {
      const isEditing = EDITING.includes(name);
      function method(this: Handlers, input: never): unknown {
        const outcome = this.#steps.get(name)?.(this.#call, input);
        return isEditing ? andThen(outcome, nothing) : outcome;
      }
      Object.assign(Handlers.prototype, { [name]: method });
    }
  }

  constructor(call: Call, steps: ReadonlyMap<string, AnyStep>) {
    this.executor = call.executor;
    this.mappedStatement = call.mappedStatement;
    this.parameterObject = call.parameterObject;
    this.#call = call;
    this.#steps = steps;
  }

  get boundSql(): BoundSql {
    return this.#call.boundSql;
  }

  set boundSql(boundSql: BoundSql) {
    this.#call.boundSql = boundSql;
  }
}

/** For one way: makes each step the handlers' method of a name. Unless an interceptor names it, it comes back as it is. */
export function handlerMethods(chain: InterceptorChain): <S extends AnyStep>(name: Method, step: S) => S {
  const steps = new Map<string, AnyStep>();
  const Intercepted = chain.apply(TARGETS, Handlers);
  return (name, step) => {
    steps.set(name, step);
    if (!TARGETS.some((target) => chain.names(target, name))) return step;
    const invoke: AnyStep = (call, input) => {
      call.handlers ??= new Intercepted(call, steps) as unknown as AllHandlers;
      return name === 'prepare' ? call.handlers.prepare() : call.handlers[name](input);
    };
    const edit: AnyStep = (call, input) => andThen(invoke(call, input), () => input);
    return (EDITING.includes(name) ? edit : invoke) as typeof step;
  };
}
