import type { BoundSql } from '../model/bound-sql.js';
import type { StatementCall } from '../model/handlers.js';
import type { Interceptor, Invocation } from '../model/interceptor.js';
import type { Preview, PreviewedStatement } from '../model/preview.js';
import { nameOf, signaturesOf } from './check-interceptor.js';
import { InterceptorChain } from './interceptor-chain.js';

/** These make a statement. The others run one, and their interceptors may act on that: log it, audit it, lock for it. */
const MAKING = ['rewrite', 'prepare', 'parameterize', 'setParameters'];

/** Runs an interceptor. If it throws, its edits of the SQL are undone and the rest go on. */
async function goingOn(
  interceptor: Interceptor,
  invocation: Invocation,
  preview: Preview,
  failed: (error: unknown) => void,
): Promise<unknown> {
  const boundSql: BoundSql =
    invocation.method === 'rewrite' ? invocation.args[1] : (invocation.target as StatementCall).boundSql;
  // An interceptor further out may have made a new one.
  boundSql.preview = preview;
  const { sql, values, parameterMappings } = boundSql;
  const before = { sql, values: [...values], parameterMappings: [...parameterMappings] };
  const args = [...invocation.args];
  const proceed: () => Promise<unknown> = invocation.proceed.bind(invocation);
  let outcome: Promise<unknown> | undefined;
  Object.assign(invocation, { proceed: () => (outcome = proceed()) });
  try {
    return await interceptor.intercept(invocation);
  } catch (error) {
    if (!outcome) {
      Object.assign(boundSql, before);
      Object.assign(invocation, { args });
    }
    // If the error came from further in, it is thrown again here, and is not this interceptor's.
    const answer = await (outcome ?? proceed());
    failed(error);
    return answer;
  }
}

/** The interceptors that have a part in making a statement. Those that throw are added to `failures`. */
export function previewChain(
  interceptors: readonly Interceptor[],
  preview: Preview,
  failures: PreviewedStatement['failures'][number][],
): InterceptorChain {
  const chain = new InterceptorChain();
  for (const [position, interceptor] of interceptors.entries()) {
    const name = nameOf(interceptor, position);
    const signatures = signaturesOf(interceptor, name).filter(({ method }) => MAKING.includes(method));
    const intercept = (invocation: Invocation): Promise<unknown> =>
      goingOn(interceptor, invocation, preview, (error) => failures.push({ interceptor: name, error }));
    const named = { name, signatures, intercept };
    if (signatures.length > 0) chain.add(named);
  }
  return chain;
}
