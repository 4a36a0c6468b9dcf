import { Mapper, type SqlSessionFactory } from '@tybatis/core';
import { BaseMapper, LambdaQueryWrapper, TableName } from '@tybatis/crud';
import type { Reads } from '../work.js';

@TableName('users')
class User {
  id: number | null = null;
  userName: string | null = null;
  email: string | null = null;
  city: string | null = null;
  age: number | null = null;
  loginCount: number | null = null;
  status: string | null = null;
  tenantId: number | null = null;
}

@Mapper('bench.Users')
class UserMapper extends BaseMapper(User) {}

export function crudReads(factory: SqlSessionFactory): Pick<Reads, 'byKey' | 'search'> {
  const users = factory.getMapper(UserMapper);
  return {
    byKey: (id) => users.selectById(id),
    search({ city, minAge, status, ids }) {
      const query = new LambdaQueryWrapper<User>();
      if (city) query.eq('city', city);
      if (minAge !== null) query.ge('age', minAge);
      if (status !== null) query.eq('status', status);
      return users.selectList(query.in('id', ids).orderByAsc('id'));
    },
  };
}
