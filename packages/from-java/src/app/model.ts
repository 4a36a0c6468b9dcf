import type { Place, Resource } from '../java/model.js';

/** A statement of a mapper file. */
export interface XmlStatement {
  /** With its namespace. */
  readonly id: string;
  readonly kind: 'select' | 'insert' | 'update' | 'delete';
  readonly resultType: string | undefined;
  /** With its namespace. */
  readonly resultMap: string | undefined;
  readonly parameterType: string | undefined;
  /** Its `test`, `collection` and `<bind>` expressions, and the paths in its `#{}` and `${}`, included ones too. */
  readonly expressions: readonly { readonly text: string; readonly place: Place }[];
  readonly place: Place;
}

export interface XmlMapper {
  readonly namespace: string;
  readonly resource: Resource;
  readonly statements: readonly XmlStatement[];
  /** Every name in a `type`, `resultType`, `parameterType`, `javaType` or `ofType`, and `@Class@` in an expression. */
  readonly typeNames: readonly { readonly name: string; readonly place: Place }[];
  /** Every name in a `typeHandler`. */
  readonly handlerNames: readonly { readonly name: string; readonly place: Place }[];
  /** Why it cannot be loaded, with its place. Its statements are then unknown. */
  readonly fault: string | undefined;
}

/** What the application's configuration and mapper files say, as far as the writers of classes need it. */
export interface App {
  readonly mappers: readonly XmlMapper[];
  readonly usesMybatisPlus: boolean;
  /** MyBatis's settings, as text. */
  readonly settings: Readonly<Record<string, string>>;
  /** MyBatis-Plus's `global-config.db-config`, by camel-case key: `idType`, `tablePrefix`, `logicDeleteField` and so on. */
  readonly dbConfig: Readonly<Record<string, string>>;
}
