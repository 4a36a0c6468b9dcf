import { type BoundSql, ConfigurationError, type MappedStatement, type Preview } from '@tybatis/core';
import type { Spliced, SqlStructure } from '@tybatis/sql';
import { MissingTenantError, SqlRefusedError } from './errors.js';
import type { Names } from './name-list.js';
import { placeConditions } from './place-conditions.js';
import { prepareUpserts } from './prepare-upserts.js';
import { Rewriter, type RewriterOptions, refuse, requireUnderstood, signaturesFor } from './rewriter.js';
import { tableMatcher, tableOf } from './table.js';
import { type Claim, TENANT, TenantColumn } from './tenant-column.js';
import { EVERY_TENANT, tenantScope } from './tenant-scope.js';

export interface TenantOptions extends RewriterOptions {
  /** `tenant_id` by default. */
  readonly column?: string;
  /** Tables that have no tenant column. Every other table is filtered. */
  readonly sharedTables?: Names;
}

interface Plan {
  readonly spliced: Spliced<string>;
  readonly claims: readonly Claim[];
  /** It is MySQL's upsert, which reports the key of whichever row it meets. */
  readonly mayShowKey: boolean;
}

function checkColumn(column: string | undefined): void {
  if (column === undefined || /^(?:[\p{L}_][\p{L}\p{N}_]*|"[\p{L}\p{N}_]+"|`[\p{L}\p{N}_]+`)$/u.test(column)) return;
  throw new ConfigurationError(`The tenant column '${column}' is not an identifier.`);
}

/** A tool sees each statement as a tenant would send it, and as it is sent inside `withoutTenant`. */
function previewScope(preview: Preview): ReturnType<typeof tenantScope> {
  return preview.assume('a tenant is in scope') ? 'any' : EVERY_TENANT;
}

/** Keeps each statement to the rows of the tenant that `withTenant` names. What it cannot keep so, it refuses. */
export class TenantInterceptor extends Rewriter<TenantOptions> {
  static override readonly name: string = 'TenantInterceptor';
  static readonly signatures = signaturesFor('tenant');
  /** Null for SQL that uses only shared tables. */
  #plans = new WeakMap<SqlStructure, Plan | null>();

  constructor(options: TenantOptions = {}) {
    super(options, ['column', 'sharedTables']);
    checkColumn(options.column);
  }

  override setProperties(properties: Record<string, string>): void {
    checkColumn(properties.column);
    super.setProperties(properties);
    this.#plans = new WeakMap();
  }

  protected rewrite(structure: SqlStructure, boundSql: BoundSql, statement: MappedStatement): void {
    const { preview } = boundSql;
    const tenant = preview ? previewScope(preview) : tenantScope();
    if (tenant === EVERY_TENANT) return;
    let plan = this.#plans.get(structure);
    if (plan === undefined) {
      plan = this.#plan(structure);
      this.#plans.set(structure, plan);
    }
    if (plan === null) return;
    if (tenant === undefined)
      throw new MissingTenantError('No tenant is in scope. Run the statement inside withTenant, or withoutTenant.');
    if (plan.mayShowKey && statement.keys && !statement.keys.selectKey) {
      refuse("ON DUPLICATE KEY UPDATE with useGeneratedKeys could give the key of another tenant's row.");
    }
    for (const claim of preview ? [] : plan.claims) {
      const claimed = typeof claim === 'number' ? (boundSql.values[claim] ?? tenant) : claim;
      if (String(claimed) !== String(tenant))
        throw new SqlRefusedError("The statement would write another tenant's id.");
    }
    boundSql.apply(plan.spliced, () => tenant);
  }

  #plan(written: SqlStructure): Plan | null {
    requireUnderstood(written, 'The tenant filter');
    const { column = 'tenant_id', sharedTables } = this.options;
    const isShared = tableMatcher(sharedTables);
    const structure = prepareUpserts(written, (table) => !isShared(tableOf(table)));
    const writing = new TenantColumn(structure, column);
    const hasOwnTarget = structure.tables.some((table) => table.isTarget && !isShared(tableOf(table)));
    let mayShowKey = false;
    for (const write of structure.writes) {
      if (write.kind === 'update' && hasOwnTarget) writing.protect(write.assignments);
      if (write.kind !== 'insert' || isShared(tableOf(write.table))) continue;
      writing.fill(write);
      mayShowKey ||= write.upserts.some(({ allowsWhere }) => !allowsWhere);
    }
    const filters = placeConditions(structure, (table, qualifier) =>
      isShared(tableOf(table)) ? undefined : [`${qualifier}.${column} = `, TENANT],
    );
    const edits = [...writing.edits, ...filters, ...writing.closingEdits];
    return edits.length === 0 ? null : { spliced: structure.splice(edits), claims: writing.claims, mayShowKey };
  }
}
