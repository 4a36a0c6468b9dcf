export interface Filter {
  readonly city: string | null;
  readonly minAge: number | null;
  readonly status: string | null;
  readonly ids: readonly number[];
}

/** What each contender does. It may answer at once; the caller awaits either way. */
export interface Reads {
  byKey(id: number): unknown;
  search(filter: Filter): unknown;
  list(): unknown;
  joined(): unknown;
}

export interface JoinedRow {
  readonly id: number;
  readonly customer: string;
  readonly item_id: number;
  readonly product: string;
  readonly quantity: number;
}

export interface Order {
  readonly id: number;
  readonly customer: string;
  readonly items: { id: number; product: string; quantity: number }[];
}

export const ROWS = 1000;

export function range<T>(length: number, make: (i: number) => T): T[] {
  return Array.from({ length }, (_, i) => make(i));
}

export const SCHEMA = [
  `create table users (id integer primary key, user_name varchar(40), email varchar(60), city varchar(20), age integer,
    login_count integer, status varchar(10), tenant_id integer)`,
  'create table orders (id integer primary key, customer varchar(40))',
  'create table items (id integer primary key, order_id integer, product varchar(40), quantity integer)',
  'create table events (id integer, kind varchar(20), user_id integer, note varchar(60))',
  `insert into users values ${range(ROWS, (i) => `(${i}, 'user ${i}', 'u${i}@example.com', 'city ${i % 2}', ${20 + (i % 50)}, ${i * 3}, 'active', 1)`)}`,
  `insert into orders values ${range(ROWS / 10, (i) => `(${i}, 'customer ${i}')`)}`,
  `insert into items values ${range(ROWS, (i) => `(${i}, ${Math.floor(i / 10)}, 'product ${i}', ${i % 7})`)}`,
];

/** They take every combination of the three conditions in turn. */
export const FILTERS: Filter[] = range(64, (i) => ({
  city: i & 1 ? 'city 1' : null,
  minAge: i & 2 ? 22 : null,
  status: i & 4 ? 'active' : null,
  ids: range(5, (j) => i * 11 + j),
}));

export const READS: readonly { readonly title: string; call(reads: Reads, i: number): unknown }[] = [
  { title: 'One row by key', call: (reads, i) => reads.byKey(i % ROWS) },
  { title: 'Dynamic search', call: (reads, i) => reads.search(FILTERS[i % FILTERS.length] as Filter) },
  { title: '1,000 rows', call: (reads) => reads.list() },
  { title: '1,000 joined rows', call: (reads) => reads.joined() },
];

/** For the contenders that give flat rows. */
export function groupOrders(rows: readonly JoinedRow[]): Order[] {
  const orders = new Map<number, Order>();
  for (const { id, customer, item_id, product, quantity } of rows) {
    let order = orders.get(id);
    if (!order) {
      order = { id, customer, items: [] };
      orders.set(id, order);
    }
    order.items.push({ id: item_id, product, quantity });
  }
  return [...orders.values()];
}
