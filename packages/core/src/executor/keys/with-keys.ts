import type { MappedStatement } from '../../model/mapped-statement.js';
import type { TypeRegistry } from '../../types/type-registry.js';
import type { Step } from '../steps.js';
import { GeneratedKeys } from './generated-keys.js';
import { withSelectKey } from './select-key.js';
/** Adds to a write what its keys need. */
export type WithKeys = (write: Step<unknown, number>, statement: MappedStatement) => Step<unknown, number>;

export function keyStep(types: TypeRegistry): WithKeys {
  const withGeneratedKeys: WithKeys = (write) => (call, parameter) => {
    const { executor, mappedStatement } = call;
    call.generatedKeys = GeneratedKeys.of(mappedStatement, parameter, types);
    return !executor.batch && executor.transaction.isAutoCommit && call.generatedKeys?.mayFail
      ? executor.transaction.atomically(() => write(call, parameter))
      : write(call, parameter);
  };
  return (write, statement) =>
    statement.keys?.selectKey ? withSelectKey(write, statement, types) : withGeneratedKeys(write, statement);
}
