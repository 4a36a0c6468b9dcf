import type { ClientError } from './client.js';
import { MysqlConnection, type Settings } from './mysql-connection.js';
import { Session } from './session.js';
import { SessionZone } from './session-zone.js';
import type { Socket } from './socket.js';
import { connectionLost } from './translate-error.js';

/** Sets up the session of a socket that is new, or newly borrowed. */
export async function startConnection(socket: Socket, settings: Settings): Promise<MysqlConnection> {
  const setUp = async (): Promise<MysqlConnection> => {
    const session = await Session.start(socket);
    const zone = await SessionZone.start(socket, session, settings.timeZone);
    return new MysqlConnection(socket, session, zone, settings);
  };
  try {
    return await socket.within(socket.origin?.connectTimeout ?? 0, setUp());
  } catch (error) {
    socket.destroy();
    throw connectionLost(error as ClientError, false);
  }
}
