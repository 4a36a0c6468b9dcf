import { fileURLToPath } from 'node:url';
import mybatisMapper from 'mybatis-mapper';
import { type Client, then } from '../arena.js';
import { groupOrders, type JoinedRow, type Reads } from '../work.js';

mybatisMapper.createMapper([fileURLToPath(new URL('../../mappers/MybatisMapper.xml', import.meta.url))]);

export function mybatisMapperReads(client: Client): Reads {
  const run = (id: string, parameter: object = {}): ReturnType<Client['objects']> =>
    client.objects(mybatisMapper.getStatement('peer', id, parameter as mybatisMapper.Params));
  return {
    byKey: (id) => then(run('byKey', { id }), (rows) => rows[0]),
    search: (filter) => run('search', filter),
    list: () => run('list'),
    joined: () => then(run('joined'), (rows) => groupOrders(rows as unknown as JoinedRow[])),
  };
}
