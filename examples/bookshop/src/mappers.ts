import { Insert, Mapper, Param, Select, SelectOne, Update } from '@tybatis/core';

export interface Book {
  id: number;
  title: string;
  priceCents: number;
  stock: number;
}

export interface Author {
  id: number;
  name: string;
  books: Book[];
}

@Mapper('shop.Authors')
export class AuthorMapper {
  @Insert() add!: (author: { id?: number; name: string }) => Promise<number>;
  @Select() withBooks!: () => Promise<Author[]>;
}

@Mapper('shop.Books')
export class BookMapper {
  @Insert() @Param('authorId', 'books') addAll!: (authorId: number, books: Omit<Book, 'id'>[]) => Promise<number>;
  @SelectOne() byId!: (id: number) => Promise<Book | null>;
  @Select() search!: (filter: { title?: string; maxCents?: number; sort?: string }) => Promise<Book[]>;
  @Update() @Param('id', 'copies') sell!: (id: number, copies: number) => Promise<number>;
}
