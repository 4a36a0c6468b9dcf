import type { TimeZone } from '@tybatis/core';
import pg from 'pg';
import type { Wire } from './wire.js';

const UTC = /^(Etc\/)?(UTC|UCT|GMT|Z|Zulu|Universal)$/i;

/** The zone as the server spells it. It counts a bare offset westwards, and takes few abbreviations. */
export function serverZone(zone: TimeZone): string {
  const { name } = zone;
  if (UTC.test(name)) return 'UTC';
  if (name.includes('/')) return name;
  if (!/^(UTC|GMT)?[+-]/.test(name))
    return new Intl.DateTimeFormat('en', { timeZone: name }).resolvedOptions().timeZone;
  const offset = zone.offsetAt(new Date(0));
  const clock = new Date(Math.abs(offset)).toISOString().slice(11, 19).replace(/:00$/, '');
  return offset < 0 ? `<-${clock}>+${clock}` : `<+${clock}>-${clock}`;
}

/** Has the server work in the zone, unless it does already. PgBouncer keeps this setting for each client. */
export async function useZone(wire: Wire, zone: string | undefined): Promise<void> {
  if (!zone || wire.timeZone === zone || (zone === 'UTC' && UTC.test(wire.timeZone))) return;
  await wire.query(`set timezone = ${pg.escapeLiteral(zone)}`);
}
