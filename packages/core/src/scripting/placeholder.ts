import { ConfigurationError } from '../errors/usage-errors.js';
import { compilePath } from '../expression/index.js';
import type { ParameterMapping } from '../model/bound-sql.js';
import type { ParameterDefinition } from '../model/definitions.js';
import { didYouMean } from '../support/did-you-mean.js';
import { checkJdbcType } from '../types/check-jdbc-type.js';
import type { TypeRegistry } from '../types/type-registry.js';

/** A compiled `#{}`. */
export interface Placeholder {
  readonly mapping: ParameterMapping;
  readonly root: string;
  readonly rest: ((value: unknown) => unknown) | undefined;
  /** Set where the path ends in a name, whose class may know its handler. */
  readonly field: FieldStep | undefined;
}

interface FieldStep {
  readonly name: string;
  /** From the root's value to the field's owner, and from there to its value. Neither is set for a bare name. */
  readonly toOwner?: (root: unknown) => unknown;
  readonly read?: (owner: unknown) => unknown;
}

const MAX_LENGTH = 2000;
const OPTIONS = [
  'javaType',
  'jdbcType',
  'jdbcTypeName',
  'mode',
  'numericScale',
  'resultMap',
  'typeHandler',
  'property',
];

const JDBC_TYPE_OF_KIND = [
  ['int', 'INTEGER'],
  ['long', 'BIGINT'],
  ['bigint', 'NUMERIC'],
  ['decimal', 'DECIMAL'],
  ['double', 'DOUBLE'],
  ['boolean', 'BOOLEAN'],
  ['timestamp', 'TIMESTAMP'],
  ['date', 'DATE'],
  ['time', 'TIME'],
  ['bytes', 'VARBINARY'],
] as const;

/** Reads `name[:JDBCTYPE][, option=value]…`. */
export function parsePlaceholder(content: string): ParameterDefinition {
  if (content.length > MAX_LENGTH) {
    throw new ConfigurationError(`A #{} is longer than ${MAX_LENGTH} characters. Is its closing brace missing?`);
  }
  const fail = (cause: string): never => {
    throw new ConfigurationError(`#{${content}} ${cause}`);
  };
  const [head = '', ...settings] = content.split(',');
  const [property = '', shortJdbcType] = head.split(':').map((part) => part.trim());
  if (property === '') fail('names no parameter.');
  if (property.startsWith('(')) fail('holds an expression. Give it a name with <bind>.');

  const options = new Map<string, string>();
  for (const setting of settings.filter((text) => text.trim() !== '')) {
    const [name = '', value] = setting.split('=').map((part) => part.trim());
    if (!OPTIONS.includes(name)) fail(`has the unknown option '${name}'.${didYouMean(name, OPTIONS)}`);
    options.set(name, value || fail(`gives no value for ${name}.`));
  }
  const mode = options.get('mode');
  const scale = options.get('numericScale');
  if (scale !== undefined && !/^\d+$/.test(scale)) fail('needs a whole number for numericScale.');
  return {
    property,
    javaType: options.get('javaType'),
    jdbcType: options.get('jdbcType') ?? shortJdbcType,
    typeHandler: options.get('typeHandler'),
    resultMap: options.get('resultMap'),
    numericScale: scale === undefined ? undefined : Number(scale),
    mode:
      mode === undefined || mode === 'IN' || mode === 'OUT' || mode === 'INOUT'
        ? mode
        : fail('needs IN, OUT or INOUT for mode.'),
  };
}

function fieldStepOf(path: string): FieldStep | undefined {
  if (path.endsWith(']')) return undefined;
  const dot = path.lastIndexOf('.');
  const name = path.slice(dot + 1);
  if (dot === -1) return { name };
  return { name, toOwner: compilePath(path.slice(0, dot)).rest, read: compilePath(`owner.${name}`).rest };
}

export function compilePlaceholder(definition: ParameterDefinition, types: TypeRegistry): Placeholder {
  const { property, javaType, jdbcType, mode = 'IN', resultMap, numericScale } = definition;
  checkJdbcType(jdbcType);
  const typeHandler = definition.typeHandler
    ? types.named(definition.typeHandler, javaType)
    : javaType && types.forType(javaType, jdbcType);
  const implied = JDBC_TYPE_OF_KIND.find(([kind]) => types.builtIn[kind] === typeHandler)?.[1];
  const mapping = {
    property,
    mode,
    jdbcType,
    typeHandler: typeHandler || undefined,
    resultMap,
    numericScale,
    ...(implied && { impliedJdbcType: implied }),
  };
  return {
    mapping: Object.freeze(mapping),
    ...compilePath(property),
    field: typeHandler ? undefined : fieldStepOf(property),
  };
}
