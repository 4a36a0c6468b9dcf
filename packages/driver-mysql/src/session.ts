import { SERVER_NAME, type Socket } from './socket.js';

const VARIABLES = [
  'time_zone',
  'autocommit',
  'net_write_timeout',
  'character_set_client',
  'character_set_results',
  'collation_connection',
] as const;

/** Values are the server's own, numbers, or the checked name of a zone: never a caller's text. */
type Variables = Partial<Record<(typeof VARIABLES)[number], unknown>>;

function literal(value: unknown): string {
  return typeof value === 'string' ? `'${value.replaceAll("'", "''")}'` : String(value);
}

/** The session variables that the driver sets, and what they were before. */
export class Session {
  readonly version: string;
  readonly #socket: Socket;
  readonly #original: Variables;
  readonly #current: Variables;

  static async start(socket: Socket): Promise<Session> {
    const [version, id, server, serverCollation, ...values] = await socket.row(
      `select version(), connection_id(), ${SERVER_NAME}, @@collation_database, ${VARIABLES.map((name) => `@@${name}`).join(', ')}`,
    );
    socket.identity = { id: String(id), server: String(server), isMariaDb: /mariadb/i.test(String(version)) };
    const original: Variables = Object.fromEntries(VARIABLES.map((name, i) => [name, values[i]]));
    const session = new Session(socket, String(version), original);
    // Text that meets a column of another collation is refused in some expressions, so ours is the database's.
    const collations = [serverCollation, original.collation_connection];
    if (socket.origin?.giveBack) collations.reverse();
    await session.set({
      autocommit: 1,
      character_set_client: 'utf8mb4',
      character_set_results: 'utf8mb4',
      collation_connection: collations.find((name) => String(name).startsWith('utf8mb4')) ?? 'utf8mb4_general_ci',
    });
    return session;
  }

  private constructor(socket: Socket, version: string, original: Variables) {
    this.#socket = socket;
    this.version = version;
    this.#original = original;
    this.#current = { ...original };
  }

  async set(variables: Variables): Promise<void> {
    const changed = VARIABLES.filter((name) => name in variables && variables[name] !== this.#current[name]);
    if (changed.length === 0) return;
    await this.#socket.query(`set ${changed.map((name) => `${name} = ${literal(variables[name])}`).join(', ')}`);
    Object.assign(this.#current, variables);
  }

  restore(): Promise<void> {
    return this.set(this.#original);
  }
}
