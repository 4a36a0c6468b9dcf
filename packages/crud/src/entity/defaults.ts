import { type Configuration, ConfigurationError, raw } from '@tybatis/core';
import { checkOptions, checkWord, type EntityClass, ID_TYPES, type IdType } from './declarations.js';

/** Gives the value of a filled property, or undefined to leave it alone. */
export type Fill = (field: {
  readonly entity: EntityClass;
  readonly property: string;
  readonly on: 'INSERT' | 'UPDATE';
}) => unknown;

/** What the `crud.*` properties of a configuration say. */
export interface Defaults {
  readonly idType: IdType;
  readonly tablePrefix: string;
  readonly logicNotDeleteValue: unknown;
  readonly logicDeleteValue: unknown;
  readonly staleVersion: 'COUNT' | 'ERROR';
  readonly workerId: number | undefined;
  readonly fill: Fill | undefined;
}

const PREFIX = 'crud.';
const NAMES = ['idType', 'tablePrefix', 'logicNotDeleteValue', 'logicDeleteValue', 'staleVersion', 'workerId', 'fill'];
export const WORKERS = 1024;

/** A number, `true`, `false`, `null`, a call such as `now()`, or else text. */
function logicValue(text: string): unknown {
  if (/^(?:0|-?[1-9]\d{0,14}|true|false|null)$/i.test(text)) return JSON.parse(text.toLowerCase());
  return /^\w+\(.*\)$/.test(text) ? raw(text) : text;
}

function workerIdOf(text: string): number {
  if (/^\d+$/.test(text) && Number(text) < WORKERS) return Number(text);
  throw new ConfigurationError(`crud.workerId takes a whole number under ${WORKERS}.`);
}

function fillNamed(alias: string, configuration: Configuration): Fill {
  const fill = configuration.resolveAlias(alias);
  if (typeof fill === 'function') return fill as Fill;
  throw new ConfigurationError(`crud.fill names '${alias}', which is not the <typeAlias> of a function.`);
}

export function defaultsOf(configuration: Configuration): Defaults {
  const given: Partial<Record<keyof Defaults, string>> = Object.fromEntries(
    Object.entries(configuration.properties)
      .filter(([name]) => name.startsWith(PREFIX))
      .map(([name, value]) => [name.slice(PREFIX.length), String(value).trim()]),
  );
  checkOptions(`${PREFIX}*`, given, NAMES);
  return {
    idType: checkWord('crud.idType', given.idType?.toUpperCase(), ID_TYPES) ?? 'AUTO',
    tablePrefix: given.tablePrefix ?? '',
    logicNotDeleteValue: logicValue(given.logicNotDeleteValue ?? '0'),
    logicDeleteValue: logicValue(given.logicDeleteValue ?? '1'),
    staleVersion:
      checkWord('crud.staleVersion', given.staleVersion?.toUpperCase(), ['COUNT', 'ERROR'] as const) ?? 'COUNT',
    workerId: given.workerId === undefined ? undefined : workerIdOf(given.workerId),
    fill: given.fill === undefined ? undefined : fillNamed(given.fill, configuration),
  };
}
