import { type Dialect, Kysely } from 'kysely';
import { groupOrders, type Reads } from '../work.js';

interface Tables {
  users: {
    id: number;
    user_name: string;
    email: string;
    city: string;
    age: number;
    login_count: number;
    status: string;
    tenant_id: number;
  };
  orders: { id: number; customer: string };
  items: { id: number; order_id: number; product: string; quantity: number };
}

/** With aliases, which are faster than its CamelCasePlugin. */
export function kyselyReads(dialect: Dialect): Reads {
  const db = new Kysely<Tables>({ dialect });
  const users = db
    .selectFrom('users')
    .select([
      'id',
      'user_name as userName',
      'email',
      'city',
      'age',
      'login_count as loginCount',
      'status',
      'tenant_id as tenantId',
    ]);
  const joined = db
    .selectFrom('orders as o')
    .innerJoin('items as i', 'i.order_id', 'o.id')
    .select(['o.id', 'o.customer', 'i.id as item_id', 'i.product', 'i.quantity'])
    .orderBy('i.id');
  return {
    byKey: (id) => users.where('id', '=', id).executeTakeFirst(),
    search({ city, minAge, status, ids }) {
      let query = users;
      if (city) query = query.where('city', '=', city);
      if (minAge !== null) query = query.where('age', '>=', minAge);
      if (status !== null) query = query.where('status', '=', status);
      return query.where('id', 'in', ids).orderBy('id').execute();
    },
    list: () => users.orderBy('id').execute(),
    joined: async () => groupOrders(await joined.execute()),
  };
}
