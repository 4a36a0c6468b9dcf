import { type Client, then } from '../arena.js';
import { type Filter, groupOrders, type JoinedRow, type Order, type Reads } from '../work.js';

const COLUMNS = 'id, user_name, email, city, age, login_count, status, tenant_id';
const ALIASED =
  'id, user_name as "userName", email, city, age, login_count as "loginCount", status, tenant_id as "tenantId"';
const JOINED =
  'select o.id, o.customer, i.id as item_id, i.product, i.quantity from orders o join items i on i.order_id = o.id order by i.id';

function searchSql(columns: string, { city, minAge, status, ids }: Filter, values: unknown[]): string {
  let sql = `select ${columns} from users where `;
  if (city && values.push(city)) sql += 'city = ? and ';
  if (minAge !== null && values.push(minAge)) sql += 'age >= ? and ';
  if (status !== null && values.push(status)) sql += 'status = ? and ';
  values.push(...ids);
  return `${sql}id in (${'?,'.repeat(ids.length - 1)}?) order by id`;
}

export function plainReads(client: Client): Reads {
  return {
    byKey: (id) => then(client.objects(`select ${ALIASED} from users where id = ?`, [id]), (rows) => rows[0]),
    search(filter) {
      const values: unknown[] = [];
      return client.objects(searchSql(ALIASED, filter, values), values);
    },
    list: () => client.objects(`select ${ALIASED} from users order by id`),
    joined: () => then(client.objects(JOINED), (rows) => groupOrders(rows as unknown as JoinedRow[])),
  };
}

function toUser(r: unknown[]): object {
  return {
    id: r[0],
    userName: r[1],
    email: r[2],
    city: r[3],
    age: r[4],
    loginCount: r[5],
    status: r[6],
    tenantId: r[7],
  };
}

/** A loop, since `map` is slow on postgres.js's subclass of Array. */
function toUsers(rows: unknown[][]): object[] {
  const users = new Array<object>(rows.length);
  for (let i = 0; i < rows.length; i++) users[i] = toUser(rows[i] as unknown[]);
  return users;
}

function toOrders(rows: unknown[][]): Order[] {
  const orders = new Map<unknown, Order>();
  for (const r of rows) {
    let order = orders.get(r[0]);
    if (!order) {
      order = { id: r[0] as number, customer: r[1] as string, items: [] };
      orders.set(r[0], order);
    }
    order.items.push({ id: r[2] as number, product: r[3] as string, quantity: r[4] as number });
  }
  return [...orders.values()];
}

export function tunedReads(client: Client): Reads {
  const byKeySql = `select ${COLUMNS} from users where id = ?`;
  const [first, byKey] = [client.first?.(byKeySql), client.arrays(byKeySql)];
  const [list, joined] = [client.arrays(`select ${COLUMNS} from users order by id`), client.arrays(JOINED)];
  const searches = new Map<string, ReturnType<Client['arrays']>>();
  return {
    byKey: first ? (id) => toUser(first(id)) : (id) => then(byKey([id]), (rows) => toUser(rows[0] as unknown[])),
    search(filter) {
      const values: unknown[] = [];
      const sql = searchSql(COLUMNS, filter, values);
      let search = searches.get(sql);
      if (!search) {
        search = client.arrays(sql);
        searches.set(sql, search);
      }
      return then(search(values), toUsers);
    },
    list: () => then(list([]), toUsers),
    joined: () => then(joined([]), toOrders),
  };
}
