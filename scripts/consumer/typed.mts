import { SqlSessionFactoryBuilder } from '@tybatis/xml';
import { NotesMapper } from './generated/NotesMapper.js';

// Exported, so that its declaration must name a type of core's.
export const factory = await new SqlSessionFactoryBuilder().build('mybatis-config.xml');
{
  await using session = factory.openSession();
  const note = await session.getMapper(NotesMapper).byId(1);
  console.log(note?.title);
  // @ts-expect-error: the types are not `any`
  note?.noSuchColumn;
}
await factory.close();
