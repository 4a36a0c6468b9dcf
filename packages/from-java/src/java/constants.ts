import { KNOWN_CONSTANTS } from './known-classes.js';
import { type Expression, type JavaField, type JavaType, simpleName } from './model.js';
import type { Names } from './names.js';

/** Whole numbers are bigints, so that a long keeps its digits. */
interface Constant {
  readonly value: string | bigint | number | boolean | null;
  readonly primitive?: string | undefined;
}

const BITS: Record<string, number> = { byte: 8, short: 16, int: 32, long: 64 };
/** Of constants that are defined by other constants. */
const MAX_DEPTH = 2000;
const MAX_LENGTH = 1 << 24;

function numberOf({ value, primitive }: Constant): bigint | number | undefined {
  if (primitive === 'char') return BigInt(String(value).charCodeAt(0));
  return typeof value === 'bigint' || typeof value === 'number' ? value : undefined;
}

function converted(constant: Constant | undefined, primitive: string): Constant | undefined {
  const number = constant && numberOf(constant);
  if (number === undefined) return constant;
  if (primitive === 'float' || primitive === 'double') return { value: Number(number), primitive };
  if (primitive === 'char') return { value: String.fromCharCode(Number(number)), primitive };
  const bits = BITS[primitive];
  if (!bits) return constant;
  if (typeof number === 'bigint') return { value: BigInt.asIntN(bits, number), primitive };
  return Math.abs(number) < 2 ** (bits - 1) ? { value: BigInt(Math.trunc(number)), primitive } : undefined;
}

/** Undefined where Java would write an exponent. */
function textOf({ value }: Constant): string | undefined {
  if (typeof value !== 'number') return String(value);
  if (value !== 0 && (Math.abs(value) >= 1e7 || Math.abs(value) < 1e-3)) return undefined;
  return Number.isInteger(value) ? `${value}.0` : String(value);
}

function whole(operator: string, a: bigint, b: bigint, bits: bigint): bigint | undefined {
  const shift = b & (bits - 1n);
  if (operator === '/' || operator === '%') return b === 0n ? undefined : operator === '/' ? a / b : a % b;
  return { '+': a + b, '-': a - b, '*': a * b, '&': a & b, '|': a | b, '<<': a << shift, '>>': a >> shift }[operator];
}

function binary(operator: string, left: Constant, right: Constant): Constant | undefined {
  if (operator === '+' && [left, right].some(({ value, primitive }) => typeof value === 'string' && !primitive)) {
    const [a, b] = [textOf(left), textOf(right)];
    return a === undefined || b === undefined || a.length + b.length > MAX_LENGTH ? undefined : { value: a + b };
  }
  const [a, b] = [numberOf(left), numberOf(right)];
  if (a === undefined || b === undefined) return undefined;
  if (typeof a === 'bigint' && typeof b === 'bigint') {
    const isLong = left.primitive === 'long' || (right.primitive === 'long' && !/<<|>>/.test(operator));
    const value = whole(operator, a, b, isLong ? 64n : 32n);
    return value === undefined ? undefined : converted({ value }, isLong ? 'long' : 'int');
  }
  const [x, y] = [Number(a), Number(b)];
  const value = { '+': x + y, '-': x - y, '*': x * y, '/': x / y }[operator];
  return value === undefined ? undefined : { value, primitive: 'double' };
}

/** Works out constant expressions. */
export class Constants {
  readonly #names: Names;
  readonly #fields = new Map<JavaField, Constant | undefined>();

  constructor(names: Names) {
    this.#names = names;
  }

  /** Undefined too for a long that a number cannot hold. */
  of(expression: Expression | undefined, within: JavaType): string | number | boolean | null | undefined {
    const value = expression && this.#evaluate(expression, within, 0)?.value;
    if (typeof value !== 'bigint') return value;
    return Number.isSafeInteger(Number(value)) ? Number(value) : undefined;
  }

  #find(owner: JavaType | undefined, name: string): [JavaField, JavaType] | undefined {
    for (const type of owner ? this.#names.lineage(owner) : []) {
      const field = type.fields.find((candidate) => candidate.name === name);
      if (field && (type === owner || !field.modifiers.includes('private'))) return [field, type];
    }
    return undefined;
  }

  #ofField([field, owner]: [JavaField, JavaType], depth: number): Constant | undefined {
    if (!field.initializer || !field.modifiers.includes('final')) return undefined;
    if (!this.#fields.has(field)) {
      // Set first, which ends a cycle.
      this.#fields.set(field, undefined);
      const primitive = simpleName(field.type.name).toLowerCase();
      this.#fields.set(field, converted(this.#evaluate(field.initializer, owner, depth + 4), primitive));
    }
    return this.#fields.get(field);
  }

  #evaluate(expression: Expression, within: JavaType, depth: number): Constant | undefined {
    if (depth > MAX_DEPTH) return undefined;
    const evaluate = (part: Expression) => this.#evaluate(part, within, depth + 1);
    switch (expression.kind) {
      case 'literal': {
        const { value, text, primitive } = expression;
        return { value: primitive === 'int' || primitive === 'long' ? BigInt(text) : value, primitive };
      }
      case 'name':
        for (let type: JavaType | undefined = within; type; type = type.outer) {
          const found = this.#find(type, expression.name);
          if (found) return this.#ofField(found, depth);
        }
        return undefined;
      case 'member': {
        const { target, name } = expression;
        if (target.kind !== 'type' || target.isClass) return undefined;
        const found = this.#find(this.#names.types.get(target.type.name), name);
        if (found) return this.#ofField(found, depth);
        const value = KNOWN_CONSTANTS.get(`${target.type.name}.${name}`);
        return value === undefined ? undefined : { value: typeof value === 'number' ? BigInt(value) : value };
      }
      case 'cast':
        return converted(evaluate(expression.operand), expression.type.name);
      case 'unary': {
        const { operator } = expression;
        const operand = evaluate(expression.operand);
        if (operator === '!') return typeof operand?.value === 'boolean' ? { value: !operand.value } : undefined;
        if (!operand || numberOf(operand) === undefined) return undefined;
        return operator === '~' ? binary('-', { value: -1n }, operand) : binary(operator, { value: 0n }, operand);
      }
      case 'binary': {
        const [left, right] = [evaluate(expression.left), evaluate(expression.right)];
        return left && right && binary(expression.operator, left, right);
      }
      case 'conditional': {
        const test = evaluate(expression.test)?.value;
        return typeof test === 'boolean' ? evaluate(test ? expression.yes : expression.no) : undefined;
      }
      default:
        return undefined;
    }
  }
}
