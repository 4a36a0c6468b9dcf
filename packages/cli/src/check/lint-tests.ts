import { type ExpressionNode, parseExpression, type ScriptElement, type ScriptText } from '@tybatis/core';
import { readPlaceholder } from '../branches/script-nodes.js';
import type { Fault } from './finding.js';
import { type SourceText, wordOf } from './source-text.js';

interface Comparison {
  readonly path: string;
  readonly operator: string;
  readonly value: unknown;
}

const NUMERIC_JDBC_TYPE = /^(?:(?:TINY|SMALL|BIG)INT|INTEGER|FLOAT|REAL|DOUBLE|NUMERIC|DECIMAL)$/;
const NUMERIC_JAVA_TYPE =
  /^(?:java\.\w+\.|_)?(?:byte|short|int|integer|long|float|double|(?:big)?decimal|biginteger)$/i;

function pathOf(node: ExpressionNode): string | undefined {
  if (node.kind === 'name') return node.name;
  if (node.kind !== 'chain') return undefined;
  const parts = [pathOf(node.target), ...node.steps.map((step) => (step.kind === 'property' ? step.name : undefined))];
  return parts.includes(undefined) ? undefined : parts.join('.');
}

function comparisonsIn(node: ExpressionNode): Comparison[] {
  if (node.kind === 'and' || node.kind === 'or') return node.operands.flatMap(comparisonsIn);
  if (node.kind === 'unary') return comparisonsIn(node.operand);
  const [operation] = node.kind === 'binary' ? node.rest : [];
  if (node.kind !== 'binary' || !operation) return [];
  const [subject, other] =
    node.first.kind === 'literal' ? [operation.operand, node.first] : [node.first, operation.operand];
  const path = pathOf(subject);
  return path && other.kind === 'literal' ? [{ path, operator: operation.operator, value: other.value }] : [];
}

function comparisonsOf({ attributes: { test } }: ScriptElement): Comparison[] {
  try {
    return test === undefined ? [] : comparisonsIn(parseExpression(test));
  } catch {
    // Loading has reported it.
    return [];
  }
}

/** Finds `n != ''` on a number. `numericColumns` gives the lower-case names of the statement's numeric columns. */
export async function lintTests(
  elements: readonly ScriptElement[],
  source: SourceText<ScriptText>,
  numericColumns: () => Promise<ReadonlySet<string>>,
): Promise<Fault[]> {
  const comparisons = elements.flatMap((element) => comparisonsOf(element).map((each) => ({ ...each, element })));
  const suspects = comparisons.filter(({ operator, value }) => value === '' && /^[!=]=$/.test(operator));
  if (suspects.length === 0) return [];

  const columns = await numericColumns();
  const evidence = new Map<string, string>();
  for (const { path, operator, value } of comparisons) {
    if (typeof value === 'number' && /^[=!<>]=?$/.test(operator)) evidence.set(path, `it is compared with ${value}`);
  }
  for (const { text, at } of source.marks.filter(({ text }) => text.startsWith('#'))) {
    const { property, jdbcType = '', javaType = '', typeHandler } = readPlaceholder(text);
    const isCompared = /^(?:[<>!]?=|<>|[<>])$/.test(wordOf(source.tokens[at - 1]));
    const own = property.split('.').at(-1)?.toLowerCase();
    const column = isCompared
      ? wordOf(source.tokens[at - 2])
      : [...columns].find((name) => name === own || name.replaceAll('_', '') === own);
    if (NUMERIC_JAVA_TYPE.test(javaType)) evidence.set(property, `its javaType is ${javaType}`);
    else if (javaType || typeHandler) continue;
    else if (NUMERIC_JDBC_TYPE.test(jdbcType)) evidence.set(property, `its jdbcType is ${jdbcType}`);
    else if (column && columns.has(column)) evidence.set(property, `the column ${column} is numeric`);
  }
  return suspects.flatMap(({ path, operator, element }): Fault | [] => {
    if (!evidence.has(path)) return [];
    const message = `${path} ${operator} '' is ${operator === '=='} for 0, and ${path} looks like a number: ${evidence.get(path)}. Test for null only.`;
    return { rule: 'number-against-empty', location: element.location, message, identity: path };
  });
}
