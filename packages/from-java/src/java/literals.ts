import type { Expression } from './model.js';

const ESCAPES: Record<string, string> = { b: '\b', t: '\t', n: '\n', f: '\f', r: '\r', s: ' ', '\n': '' };

function unescaped(text: string): string {
  return text.replace(/\\(?:u+([\da-fA-F]{4})|([0-3][0-7]{2}|[0-7]{1,2})|([\s\S]))/g, (_, hex, octal, other) =>
    other === undefined ? String.fromCharCode(Number.parseInt(hex ?? octal, hex ? 16 : 8)) : (ESCAPES[other] ?? other),
  );
}

/** The closing line counts towards the indentation, even when it is blank. */
function textBlock(written: string): string {
  const lines = written.slice(written.indexOf('\n') + 1, -3).split('\n');
  const indent = lines
    .filter((line, i) => /[^ \t\f]/.test(line) || i === lines.length - 1)
    .reduce((least, line) => Math.min(least, line.search(/[^ \t\f]|$/)), Number.POSITIVE_INFINITY);
  return lines.map((line) => line.slice(indent).replace(/[ \t\f]+$/, '')).join('\n');
}

function integer(written: string): Expression {
  const isLong = /l$/i.test(written);
  const digits = written.replace(/_|l$/gi, '').replace(/^0(?=\d)/, '0o');
  const value = /^0[xob]/i.test(digits) ? BigInt.asIntN(isLong ? 64 : 32, BigInt(digits)) : BigInt(digits);
  return { kind: 'literal', value: Number(value), text: String(value), primitive: isLong ? 'long' : 'int' };
}

/** Undefined if a node of this type is no literal. */
export function literalOf(nodeType: string, text: string): Expression | undefined {
  switch (nodeType) {
    case 'string_literal':
      return { kind: 'literal', value: unescaped(text.startsWith('"""') ? textBlock(text) : text.slice(1, -1)), text };
    case 'character_literal':
      return { kind: 'literal', value: unescaped(text.slice(1, -1)), text, primitive: 'char' };
    case 'true':
    case 'false':
      return { kind: 'literal', value: nodeType === 'true', text };
    case 'null_literal':
      return { kind: 'literal', value: null, text };
    case 'decimal_floating_point_literal': {
      const digits = text.replace(/_|[fd]$/gi, '').replace(/^0+(?=\d)/, '');
      return { kind: 'literal', value: Number(digits), text: digits, primitive: /f$/i.test(text) ? 'float' : 'double' };
    }
    default:
      return nodeType.endsWith('_integer_literal') ? integer(text) : undefined;
  }
}
