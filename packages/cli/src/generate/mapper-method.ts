import type { Method, ModuleWriter } from './module-writer.js';
import { signatureOf } from './parameter-types.js';
import { RowTypes } from './row-types.js';
import { arrayOf, memberName, quote, union } from './typescript-text.js';

export interface MethodText {
  /** Its lines in the mapper's interface. */
  readonly signatures: readonly string[];
  /** Its line in `defineMapper`. */
  readonly member: string;
}

const WRITES = { INSERT: 'Insert', UPDATE: 'Update', DELETE: 'Delete' };

function resultOf(method: Method, writer: ModuleWriter): { type: string; decorator: string } {
  const { statement, annotations, described, rowName } = method;
  if (statement.sqlCommandType !== 'SELECT') return { type: 'number', decorator: WRITES[statement.sqlCommandType] };
  const rows = new RowTypes(method, writer);
  rows.declare();
  const isProved = writer.singleRows && !annotations.many && described.doubt === undefined;
  const count = isProved ? described.rowCount : 'many';
  const row = union(rowName, rows.mayBeNull && 'null');
  if (count === 'exactly-one') return { type: row, decorator: 'SelectOne' };
  if (count === 'at-most-one' || annotations.one) return { type: `${rowName} | null`, decorator: 'SelectOne' };
  return { type: arrayOf(row), decorator: 'Select' };
}

/** Declares the types that the method needs. */
export function mapperMethod(method: Method, writer: ModuleWriter): MethodText {
  const { parameters, names } = signatureOf(method, writer);
  const { type, decorator } = resultOf(method, writer);
  const optionsType = decorator === 'Select' ? 'SelectArguments' : 'CallArguments';
  for (const name of [decorator, 'OptionsAfter', `type ${optionsType}`]) writer.imports.add(name);
  if (names) writer.imports.add('Param');

  const plain = parameters.map(({ name, type, isOptional }) => `${name}${isOptional ? '?' : ''}: ${type}`);
  const withOptions = [
    ...parameters.map(({ name, type, isOptional }) => `${name}: ${union(type, isOptional && 'undefined')}`),
    `...${parameters.some(({ name }) => name === 'options') ? 'callOptions' : 'options'}: ${optionsType}`,
  ];
  const decorators = [`${decorator}()`, names && `Param(${names.join(', ')})`, `OptionsAfter(${parameters.length})`];
  // Only a computed `__proto__` is an ordinary key.
  const key = method.name === '__proto__' ? `[${quote(method.name)}]` : memberName(method.name);
  return {
    // `Parameters<>` reads the last overload, and only the plain one fits `ids.map(mapper.byId)`.
    signatures: [withOptions, plain].map((list) => `${memberName(method.name)}(${list.join(', ')}): Promise<${type}>`),
    member: `  ${key}: [${decorators.filter(Boolean).join(', ')}],\n`,
  };
}
