// The entry point for the modules that `tybatis build` writes. Nothing that it imports touches the file system.
import './supply-require.js';
import { ConfigurationError, SqlSessionFactory } from '@tybatis/core';
import type { BuildOptions } from '../config/build-options.js';
import { readConfiguration } from '../config/read-configuration.js';
import { type EmbeddedProject, FORMAT, type ImportedModule } from './embedded-project.js';
import { embeddedSource } from './embedded-source.js';
import { restoreNames } from './restore-names.js';

const FOR_FILES = ['hotReload', 'onMapperFault'] as const;

/** The default export of a built module. It takes the options of `SqlSessionFactoryBuilder.build`, and opens no connection. */
export type OpenFactory = (options?: Omit<BuildOptions, (typeof FOR_FILES)[number]>) => Promise<SqlSessionFactory>;

/** For `tybatis build` alone. */
export function embed(project: EmbeddedProject<ImportedModule>): OpenFactory {
  if (project.format !== FORMAT) {
    throw new ConfigurationError('This module was built for another version of Tybatis. Run `tybatis build` again.');
  }
  const source = embeddedSource(project);
  return async (options: BuildOptions = {}) => {
    const refused = FOR_FILES.find((name) => options[name]);
    if (refused) {
      throw new ConfigurationError(
        `The option '${refused}' needs the mapper files, and a module from \`tybatis build\` has none. Use SqlSessionFactoryBuilder for it.`,
      );
    }
    // Not sooner: a module that imports the built one may not have run by then.
    for (const module of project.modules) restoreNames(module);
    const configuration = await readConfiguration(project.config, source, options);
    await options.configure?.(configuration);
    return new SqlSessionFactory(configuration);
  };
}
