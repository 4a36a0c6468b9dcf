import { ParameterError } from '../errors/usage-errors.js';
import type { BoundSql, ParameterMapping } from './bound-sql.js';
import type { Configuration } from './configuration.js';
import type { ParameterDefinition } from './definitions.js';
import { RawSql } from './raw.js';

/** The statement that is being rendered. */
export interface SpliceContext {
  readonly configuration: Configuration;
  readonly statementId: string;
  /** What a `#{}` with these options would say of its value. */
  mappingOf(definition: ParameterDefinition): ParameterMapping;
}

export function refuseBareText(): never {
  throw new ParameterError(
    `This SQL has values of its own, so it cannot be used as text or as a value. Give it a \${} to itself.`,
  );
}

/** SQL with values of its own, for `${}`. Expressions see `text`; `${}` splices what `write` gives, and binds its values. */
export class BoundRawSql extends RawSql {
  /** It runs for each `${}`, perhaps after the call has waited its turn, so it must not read what may change by then. */
  readonly write: (context: SpliceContext) => BoundSql;

  constructor(text: string, write: (context: SpliceContext) => BoundSql) {
    super(text);
    this.write = write;
  }

  override toString(): string {
    return refuseBareText();
  }

  toJSON(): never {
    return refuseBareText();
  }
}
