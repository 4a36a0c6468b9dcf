import {
  BoundSql,
  type Configuration,
  type MappedStatement,
  type ParameterMapping,
  type Preview,
  previewStatement,
  type Statement,
} from '@tybatis/core';

/** What a call would hand to the driver. */
export interface SentSql {
  readonly sql: string;
  readonly type: Statement['type'];
  /** For each value, its index among those that were rendered; undefined for one that a plugin added. */
  readonly sources: readonly (number | undefined)[];
  /** Why a plugin refuses every call with this SQL. */
  readonly refusal: string | undefined;
  /** The plugins that threw for want of a call, each with what it said. */
  readonly leftOut: readonly string[];
  /** A call may name other tables. */
  readonly dependsOnCall: boolean;
  /** What plugins would take a call's circumstances to be. */
  readonly circumstances: readonly string[];
}

interface WrittenSql {
  readonly sql: string;
  readonly parameterMappings: readonly Pick<ParameterMapping, 'property' | 'jdbcType'>[];
}

/** A plugin can move it about, but one that computes with it fails, and so is known to need a call. */
class StandInValue {
  [Symbol.toPrimitive](): never {
    throw new Error('Only a call has values.');
  }
}

/** What plugins print must not mix with a command's own output, which may be JSON. */
async function printingToStderr<T>(work: () => Promise<T>): Promise<T> {
  const { stdout, stderr } = process;
  const { write } = stdout;
  stdout.write = stderr.write.bind(stderr);
  try {
    return await work();
  } finally {
    stdout.write = write;
  }
}

const firstLineOf = (error: unknown): string =>
  String(error instanceof Error ? error.message : error).split('\n', 1)[0] ?? '';

/** Takes SQL through the config's plugins, with or without the circumstances that they offer to assume. */
export async function previewSql(
  written: WrittenSql,
  mappedStatement: MappedStatement,
  configuration: Configuration,
  isAssuming = false,
): Promise<SentSql> {
  let refusal: string | undefined;
  let dependsOnCall = false;
  const circumstances = new Set<string>();
  const preview: Preview = {
    refuse(reason) {
      refusal ??= reason;
    },
    dependsOnCall() {
      dependsOnCall = true;
    },
    assume(circumstance) {
      circumstances.add(circumstance);
      return isAssuming;
    },
  };
  const parameter = new Proxy({}, { get: () => preview.dependsOnCall() });
  const mappings = written.parameterMappings.map(({ property, jdbcType }) => ({ property, jdbcType }));
  const values: unknown[] = mappings.map(() => new StandInValue());
  const boundSql = new BoundSql(written.sql, [...values], [...mappings], parameter);
  const { statement, failures } = await printingToStderr(() =>
    previewStatement(configuration, mappedStatement, boundSql, preview),
  );

  // A value that a plugin has replaced, as by encrypting it, is still the caller's.
  const sourceOf = (value: unknown, i: number): number | undefined => {
    if (values.includes(value)) return values.indexOf(value);
    const replaced = (mappings as unknown[]).indexOf(statement.parameters[i]);
    return replaced < 0 || statement.values.includes(values[replaced]) ? undefined : replaced;
  };
  return {
    sql: statement.sql,
    type: statement.type,
    sources: statement.values.map(sourceOf),
    refusal,
    leftOut: failures.map(({ interceptor, error }) => `the plugin ${interceptor} is left out (${firstLineOf(error)})`),
    dependsOnCall: dependsOnCall || failures.length > 0,
    circumstances: [...circumstances],
  };
}
