import { and, eq, gte, inArray, sql } from 'drizzle-orm';
import type { NodePgDatabase } from 'drizzle-orm/node-postgres';
import type { integer, pgTable, text } from 'drizzle-orm/pg-core';
import { then } from '../arena.js';
import { groupOrders, type JoinedRow, type Reads } from '../work.js';

/** Drizzle's dialects have the same calls under types of their own, so one's types stand for all. */
export interface Builders {
  readonly table: typeof pgTable;
  readonly integer: typeof integer;
  readonly text: typeof text;
}

type Run = (values?: Record<string, unknown>) => unknown[] | Promise<unknown[]>;

function prepared(query: { prepare(name: string): unknown }, name: string): Run {
  // SQLite's statements answer at once through `all`.
  const statement = query.prepare(name) as { all?: Run; execute: Run; stmt?: unknown };
  return statement.stmt && statement.all ? statement.all.bind(statement) : statement.execute.bind(statement);
}

export function drizzleReads(database: unknown, builders: Record<keyof Builders, unknown>): Reads {
  const db = database as NodePgDatabase;
  const { table, integer, text } = builders as Builders;
  const users = table('users', {
    id: integer('id'),
    userName: text('user_name'),
    email: text('email'),
    city: text('city'),
    age: integer('age'),
    loginCount: integer('login_count'),
    status: text('status'),
    tenantId: integer('tenant_id'),
  });
  const orders = table('orders', { id: integer('id'), customer: text('customer') });
  const items = table('items', {
    id: integer('id'),
    orderId: integer('order_id'),
    product: text('product'),
    quantity: integer('quantity'),
  });

  const byKey = prepared(
    db
      .select()
      .from(users)
      .where(eq(users.id, sql.placeholder('id'))),
    'by_key',
  );
  const list = prepared(db.select().from(users).orderBy(users.id), 'list');
  const fields = {
    id: orders.id,
    customer: orders.customer,
    item_id: items.id,
    product: items.product,
    quantity: items.quantity,
  };
  const joined = prepared(
    db.select(fields).from(orders).innerJoin(items, eq(items.orderId, orders.id)).orderBy(items.id),
    'joined',
  );
  return {
    byKey: (id) => then(byKey({ id }), (rows) => rows[0]),
    // Its shape changes from call to call, so it is built each time.
    search: ({ city, minAge, status, ids }) =>
      db
        .select()
        .from(users)
        .where(
          and(
            city ? eq(users.city, city) : undefined,
            minAge === null ? undefined : gte(users.age, minAge),
            status === null ? undefined : eq(users.status, status),
            inArray(users.id, [...ids]),
          ),
        )
        .orderBy(users.id),
    list: () => list(),
    joined: () => then(joined(), (rows) => groupOrders(rows as JoinedRow[])),
  };
}
