import {
  Configuration,
  type LanguageContext,
  type MappedStatement,
  type ScriptNode,
  type SourceLocation,
} from '@tybatis/core';
import type { Piece } from './route.js';
import { asText, isElement, locationIn, MARKS, type PlaceholderText, readPlaceholder } from './script-nodes.js';
import { SPLICED, standInFor } from './stand-in.js';

type LocatedPlaceholder = PlaceholderText & { readonly location: SourceLocation | undefined };

export interface RenderedRoute {
  readonly sql: string;
  readonly parameterMappings: readonly LocatedPlaceholder[];
  /** What each `${}` was taken to be. */
  readonly assumed: readonly string[];
  /** The `${}`s that nothing can stand in for. With any, the SQL is not what a call would send. */
  readonly unknown: readonly string[];
}

const compilers = new WeakMap<Configuration, LanguageContext['compile']>();

/** Core's own compiler, from a configuration of its own, so that the user's gains no statement. */
function compilerFor(configuration: Configuration): LanguageContext['compile'] {
  if (!compilers.has(configuration)) {
    const createSqlSource = (script: readonly ScriptNode[], context: LanguageContext) => {
      compilers.set(configuration, context.compile);
      return context.compile(script);
    };
    new Configuration({
      environment: configuration.environment,
      logger: { warn() {} },
      mappers: [
        { namespace: 'check', statements: [{ id: 'any', kind: 'select', sql: '', lang: { createSqlSource } }] },
      ],
    }).getMappedStatements();
  }
  return compilers.get(configuration) as LanguageContext['compile'];
}

/** The SQL of a script whose tests are decided. `pieces` are its texts and its wrappers' words, in order. */
export function renderRoute(
  nodes: readonly ScriptNode[],
  pieces: readonly Piece[],
  statement: MappedStatement,
  configuration: Configuration,
): RenderedRoute {
  const parameters: LocatedPlaceholder[] = [];
  const assumed = new Set<string>();
  const unknown = new Set<string>();

  function replaced(piece: Omit<Piece, 'branch'>, earlier: string): string {
    let [text, from] = ['', 0];
    for (const { 0: mark, index } of piece.text.matchAll(MARKS)) {
      text += piece.text.slice(from, index);
      from = index + mark.length;
      if (mark.startsWith('#')) {
        text += `#{p${parameters.push({ ...readPlaceholder(mark), location: locationIn(piece, index) }) - 1}}`;
        continue;
      }
      const before = `${earlier} ${text}`.replace(MARKS, '?');
      const standIn = standInFor(before, piece.text.slice(from), statement.sqlCommandType === 'SELECT');
      if (standIn) assumed.add(`${mark} is ${standIn.meaning}`);
      else unknown.add(mark);
      text += standIn?.text ?? SPLICED;
    }
    return text + piece.text.slice(from);
  }

  let earlier = '';
  const texts = new Map<unknown, string>();
  for (const piece of pieces) {
    texts.set(piece, replaced(piece, earlier));
    earlier = `${earlier.slice(-300)} ${texts.get(piece)}`;
  }
  const rewrite = (node: ScriptNode): ScriptNode => {
    if (!isElement(node)) return { text: texts.get(node) ?? asText(node).text };
    const entries = Object.entries(node.attributes).map(([name, text]) => [name, replaced({ ...node, text }, '')]);
    return { ...node, attributes: Object.fromEntries(entries), children: node.children.map(rewrite) };
  };
  const { sql, parameterMappings } = compilerFor(configuration)(nodes.map(rewrite)).getBoundSql(null);
  return {
    sql,
    parameterMappings: parameterMappings.map(
      ({ property }) => parameters[Number(property.slice(1))] as LocatedPlaceholder,
    ),
    assumed: [...assumed],
    unknown: [...unknown],
  };
}
