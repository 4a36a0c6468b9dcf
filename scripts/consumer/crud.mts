import { Mapper } from '@tybatis/core';
import { BaseMapper, LambdaQueryWrapper, TableName } from '@tybatis/crud';
import { SqlSessionFactoryBuilder } from '@tybatis/xml';

// Exported, so that their declarations must name the types that BaseMapper gives.
@TableName('notes')
export class Note {
  id: number | null = null;
  title: string | null = null;
}

@Mapper('app.NoteTable')
export class NoteTable extends BaseMapper(Note) {}

await using factory = await new SqlSessionFactoryBuilder().build('mybatis-config.xml');
const page = await factory.getMapper(NoteTable).selectPage({ size: 1 }, new LambdaQueryWrapper<Note>().eq('id', 1));
console.log(page.items[0]?.title);
// @ts-expect-error: the types are not `any`
page.items[0]?.noSuchColumn;
