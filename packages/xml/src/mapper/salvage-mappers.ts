import {
  type Configuration,
  type MapperClass,
  type MapperDefinition,
  mapperNamespace,
  TybatisError,
} from '@tybatis/core';
import { readSoundParts } from './read-sound-parts.js';
import { Repairs } from './repairs.js';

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
 * warned of, or given to `onFault`, and fails when it is used. Settings, aliases and handlers must be in place.
 */
export async function salvageMappers(
  configuration: Configuration,
  files: readonly string[],
  others: readonly (MapperDefinition | MapperClass)[] = [],
  onFault?: (fault: TybatisError) => void,
): Promise<void> {
  // A failed attempt drops every mapper that is waiting, so those of the caller go first.
  configuration.getMappers();
  const warn =
    onFault ??
    (({ message, file, line }: TybatisError): void =>
      configuration.logger.warn({ file, line }, `A call that reaches this will fail: ${message}`));
  const repairs = new Repairs(warn);
  for (const file of files) {
    const { definition, faults } = await readSoundParts(file, configuration);
    repairs.add(definition, faults);
  }

  function linkWith(mappers: typeof others): TybatisError | undefined {
    for (;;) {
      const fault = link(configuration, [...mappers, ...repairs.definitions]);
      if (!fault || !repairs.repair(fault)) return fault;
    }
  }

  // A fault that is in no file is in a class. One that is left out fails in the same way when getMapper asks for it.
  let sound = others;
  for (let fault = linkWith(sound); ; fault = linkWith(sound)) {
    if (!fault) return;
    const namespace = fault.statementId?.replace(/\.[^.]*$/, '');
    const rest = sound.filter((mapper) => namespace === undefined || mapperNamespace(mapper) !== namespace);
    if (rest.length === sound.length) break;
    warn(fault);
    sound = rest;
  }
  // Nothing says which class it is, so each is tried alone.
  link(configuration, []);
  const fault = linkWith([]);
  if (fault) throw fault;
  for (const mapper of sound) {
    const own = link(configuration, [mapper]);
    if (own) warn(own);
  }
}
