import { SqlSessionFactoryBuilder } from '@tybatis/xml';
import { Notes } from './generated/Notes.js';

// Exported, so that its declaration must name a type of core's.
export const factory = await new SqlSessionFactoryBuilder().build('mybatis-config.xml');
{
  await using session = factory.openSession();
  const note = await session.getMapper(Notes).byId(1);
  console.log(note?.title);
  // @ts-expect-error: the types are not `any`
  note?.noSuchColumn;
}
await factory.close();
