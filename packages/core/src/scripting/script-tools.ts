import type { SqlSyntax } from '@tybatis/sql';
import { LRUCache } from 'lru-cache';
import { compileExpression, compileTraced, type Expression, type ExpressionOptions } from '../expression/index.js';
import type { Settings } from '../model/settings.js';
import type { TypeRegistry } from '../types/type-registry.js';
import type { FragmentTools } from './fragment.js';
import { compilePlaceholder, type Placeholder, parsePlaceholder } from './placeholder.js';
import { SqlMemory } from './sql-text.js';

const KEPT = {
  max: 5000,
  maxSize: 500_000,
  sizeCalculation: (_compiled: unknown, source: string) => source.length + 1,
};

/** What compiling and rendering need of a configuration. Mappers repeat their tests and `#{}`s, so each is compiled once. */
export class ScriptTools implements FragmentTools {
  readonly syntax: SqlSyntax;
  readonly types: TypeRegistry;
  readonly settings: Readonly<Settings>;
  readonly databaseId: string | undefined;
  readonly memory = new SqlMemory();
  readonly #placeholders = new LRUCache<string, Placeholder>({
    ...KEPT,
    memoMethod: (content) => compilePlaceholder(parsePlaceholder(content), this.types),
  });
  readonly #expressions = new LRUCache<string, Expression>({
    ...KEPT,
    memoMethod: (source) => compileExpression(source, this.#expressionOptions()),
  });
  readonly #traced = new LRUCache<string, Expression>({
    ...KEPT,
    memoMethod: (source) => compileTraced(source, this.#expressionOptions()),
  });

  constructor(syntax: SqlSyntax, types: TypeRegistry, settings: Readonly<Settings>, databaseId: string | undefined) {
    this.syntax = syntax;
    this.types = types;
    this.settings = settings;
    this.databaseId = databaseId;
  }

  placeholder(content: string): Placeholder {
    return this.#placeholders.get(content) ?? this.#placeholders.memo(content);
  }

  expression(source: string): Expression {
    return this.#expressions.get(source) ?? this.#expressions.memo(source);
  }

  /** An expression whose value may end in a `${}`, so that it matters whether the mapper wrote it. */
  traced(source: string): Expression {
    return this.#traced.get(source) ?? this.#traced.memo(source);
  }

  #expressionOptions(): ExpressionOptions {
    return { strictEquality: this.settings.expressionEquality === 'STRICT', statics: this.types.aliases.objects };
  }
}
