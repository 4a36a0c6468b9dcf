import { expect, it } from 'vitest';
import { describeWith } from '../../../tests/support/servers.js';
import { open } from './support.js';

const VISITS = 'create table visits (day date, seen timestamp null, note varchar(30))';

describeWith('mysql', 'a named zone, whether or not the server knows it', () => {
  it('takes the offset of the day for text, and leaves other columns out of it', async () => {
    const { run, rows } = await open(VISITS, { timeZone: 'America/Sao_Paulo' });
    await run('insert into visits values (?, ?, ?)', [
      new Date('2010-06-01T03:00Z'),
      '2010-01-10 00:30:00',
      '2010-06-01',
    ]);
    await run("insert into visits (seen) values ('2011-01-10 00:30:00')");
    expect(await rows('select seen, unix_timestamp(seen) from visits order by seen')).toEqual([
      ['2010-01-10 00:30:00', Date.parse('2010-01-10T02:30Z') / 1000],
      ['2011-01-10 00:30:00', Date.parse('2011-01-10T02:30Z') / 1000],
    ]);
    expect(await rows('select day from visits where seen = ?', ['2010-01-10 00:30:00'])).toEqual([['2010-06-01']]);
    expect(await rows('select hour(from_unixtime(?))', [Date.parse('2010-01-10T02:30Z') / 1000])).toEqual([[0]]);
  });

  it('computes with stored moments at their own offset, or refuses', async () => {
    const { run, rows } = await open(VISITS, { timeZone: 'America/Sao_Paulo' });
    const hours = () => rows('select hour(v.seen) from visits v order by seen');
    await run('insert into visits (seen) values (?)', [new Date('2010-01-10T02:30Z')]);
    expect(await hours()).toEqual([[0]]);
    await run('insert into visits (seen) values (?)', [new Date('2010-06-10T03:30Z')]);
    const [[isKnown]] = await rows("select convert_tz(now(), 'America/Sao_Paulo', '+00:00')");
    if (isKnown) expect(await hours()).toEqual([[0], [0]]);
    else await expect(hours()).rejects.toThrow(/two of its offsets/);
    expect(await rows('select max(seen), count(seen) from visits')).toEqual([['2010-06-10 00:30:00', 2]]);
  });
});
