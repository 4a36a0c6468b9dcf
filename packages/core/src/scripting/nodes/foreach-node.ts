import { ParameterError } from '../../errors/usage-errors.js';
import { MapEntry, traceOf, untraced, withTrace } from '../../expression/index.js';
import type { Fragment } from '../fragment.js';
import { evaluate, type LocatedExpression, type SqlNode } from './sql-node.js';

export interface Loop {
  readonly collection: LocatedExpression;
  readonly item: string | undefined;
  readonly index: string | undefined;
  readonly nullable: boolean;
  readonly open?: Fragment;
  readonly separator?: Fragment;
  readonly close?: Fragment;
}

function itemsOf(collection: unknown, source: string): readonly unknown[] {
  if (Array.isArray(collection)) return collection;
  if (collection === null) {
    throw new ParameterError(
      `The <foreach> collection '${source}' is null or missing. Allow that with nullable="true".`,
    );
  }
  if (typeof collection !== 'object' || collection instanceof Date) {
    throw new ParameterError(`The <foreach> collection '${source}' must be an array, a Set, a Map or an object.`);
  }
  if (Symbol.iterator in collection && !(collection instanceof Map)) return [...(collection as Iterable<unknown>)];
  const entries = collection instanceof Map ? [...collection] : Object.entries(collection);
  return entries.map(([key, value]) => new MapEntry(key, value));
}

export function foreachNode(body: SqlNode, loop: Loop): SqlNode {
  const { collection, item, index, nullable, open, separator, close } = loop;
  return (out, scope) => {
    const result = evaluate(collection, scope);
    const value = untraced(result);
    const traces = traceOf(result)?.parts;
    const items = value === null && nullable ? [] : itemsOf(value, collection.source);
    if (items.length === 0) return out.noteEmpty(collection.source);

    const outerItem = item && scope.binding(item);
    const outerIndex = index && scope.binding(index);
    if (open) out.write(open, scope);
    const writtenBefore = out.written;
    for (let i = 0; i < items.length; i++) {
      const element = items[i];
      const isEntry = element instanceof MapEntry;
      const trace = traces?.[i];
      if (item)
        scope.bind(item, (isEntry ? withTrace(element.value, trace?.parts?.[1]) : withTrace(element, trace)) ?? null);
      if (index) scope.bind(index, isEntry ? (withTrace(element.key, trace?.parts?.[0]) ?? null) : i);
      if (out.written > writtenBefore) out.separator = separator;
      body(out, scope);
    }
    if (out.written > writtenBefore) out.separator = undefined;
    if (item) scope.bind(item, outerItem);
    if (index) scope.bind(index, outerIndex);
    if (close) out.write(close, scope);
  };
}
