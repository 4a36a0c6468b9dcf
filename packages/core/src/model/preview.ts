import type { Statement } from '../driver/connection.js';

/** What an interceptor can tell a tool, such as `tybatis check`, that asks for SQL with no call under way. */
export interface Preview {
  /** Calls with this SQL are refused, whatever their values. An error that is thrown instead is taken for a lack of context. */
  refuse(reason: string): void;
  /** Only a call tells which tables the SQL names, so a missing one proves nothing. */
  dependsOnCall(): void;
  /**
   * Whether to rewrite as for a call in a circumstance that not every call is in, such as `a tenant is in scope`.
   * The tool asks for the SQL both ways.
   */
  assume(circumstance: string): boolean;
}

export interface PreviewedStatement {
  /** As the driver would get it, except that its values have not been through their type handlers. */
  readonly statement: Statement;
  /** The interceptors that threw. The statement went on without them. */
  readonly failures: readonly { readonly interceptor: string; readonly error: unknown }[];
}
