import { readFileSync } from 'node:fs';
import {
  type Configuration,
  type MapperClass,
  type MapperDefinition,
  type StatementKind,
  TybatisError,
} from '@tybatis/core';
import { readXmlText } from '../resources/read-xml-text.js';
import { readMapper } from './read-mapper.js';
import { failingStatement, Repairs } from './repairs.js';

/** What can be told of a file that does not load: its namespace and its statements' ids. Each fails with the fault. */
function outline(file: string, fault: TybatisError): MapperDefinition | undefined {
  const text = readFileSync(file, 'utf8').replace(/<!--[\s\S]*?-->/g, '');
  const namespace = /<mapper\s[^>]*?namespace\s*=\s*["']([^"']+)/.exec(text)?.[1];
  const found = text.matchAll(/<(select|insert|update|delete)\s(?:[^<>]*?\s)?id\s*=\s*["']([^"'.]+)["']/g);
  const kinds = new Map([...found].map(([, kind, id]) => [id as string, kind as StatementKind]));
  const statements = [...kinds].map(([id, kind]) => failingStatement({ id, kind }, fault));
  return namespace ? { namespace, statements, location: { file, line: 1 } } : undefined;
}

function link(
  configuration: Configuration,
  mappers: readonly (MapperDefinition | MapperClass)[],
): TybatisError | undefined {
  try {
    for (const mapper of mappers) configuration.addMapper(mapper);
    configuration.getMappers();
    return undefined;
  } catch (error) {
    if (error instanceof TybatisError) return error;
    throw error;
  }
}

/**
 * Adds mapper files and other mappers, and compiles them. A faulty file or statement does not stop the rest: it is
 * warned of, and fails when it is used. Settings, aliases and handlers must be in place.
 */
export async function salvageMappers(
  configuration: Configuration,
  files: readonly string[],
  others: readonly (MapperDefinition | MapperClass)[] = [],
): Promise<void> {
  // A failed attempt drops every mapper that is waiting, so those of the caller go first.
  configuration.getMappers();
  const warn = ({ message, file, line }: TybatisError): void =>
    configuration.logger.warn({ file, line }, `A call that reaches this will fail: ${message}`);
  const repairs = new Repairs(warn);
  for (const file of files) {
    try {
      repairs.add(await readMapper(readXmlText(file), file, configuration));
    } catch (error) {
      if (!(error instanceof TybatisError)) throw error;
      warn(error.addContext({ location: { file, line: 1 } }));
      const definition = outline(file, error);
      if (definition) repairs.add(definition, error);
    }
  }

  function linkWith(mappers: typeof others): TybatisError | undefined {
    for (;;) {
      const fault = link(configuration, [...mappers, ...repairs.definitions]);
      if (!fault || !repairs.repair(fault)) return fault;
    }
  }

  if (!linkWith(others)) return;
  // The fault is in no file. A class that is left out fails in the same way when getMapper asks for it.
  link(configuration, []);
  const fault = linkWith([]);
  if (fault) throw fault;
  for (const mapper of others) {
    const own = link(configuration, [mapper]);
    if (own) warn(own);
  }
}
