import { basename } from 'node:path';
import { configGrammar, mapperGrammar } from '../document/grammar.js';
import { parseXml } from '../document/parse-xml.js';
import { type EmbeddedModule, type EmbeddedProject, FORMAT } from '../embedded/embedded-project.js';
import { inCode } from '../file-system/file-system.js';
import { findFile } from '../resources/source.js';
import { Collector } from './collector.js';
import { type ListedModule, ModuleList } from './module-list.js';
import { Recorder } from './recorder.js';
import { Secrets } from './secrets.js';

export interface CollectOptions {
  /** The one environment whose driver is wanted. */
  readonly environment?: string;
  /** Each set chooses files and modules, and what any of them chooses is embedded. The values are not. */
  readonly propertySets: readonly Readonly<Record<string, string>>[];
}

export interface CollectedProject {
  readonly project: EmbeddedProject<EmbeddedModule & ListedModule>;
  readonly warnings: readonly string[];
}

/** For `tybatis build`: all that loading a config file needs, but for its secrets. */
export async function collectProject(configFile: string, options: CollectOptions): Promise<CollectedProject> {
  const config = await findFile(configFile, inCode, 'the configuration file');
  const warnings = new Set<string>();
  const warn = (message: string): void => void warnings.add(message);
  const recorder = new Recorder(config);
  const collection = { recorder, modules: new ModuleList(warn), mappers: new Map<string, string>(), warn };
  for (const properties of options.propertySets) {
    await new Collector(config, collection).collect({ environment: options.environment, properties });
  }

  const configText = recorder.readXml(config);
  const secrets = new Secrets(
    parseXml(configText, { file: config, line: 1 }, configGrammar),
    [...collection.mappers].map(([file, text]) => parseXml(text, { file, line: 1 }, mapperGrammar)),
  );
  for (const { attributes, location } of secrets.written) {
    const place = `${location.file}:${location.line}`;
    warn(
      `${place}: '${attributes.name}' looks secret, and is embedded as it is written. Use \${env.NAME} in its place.`,
    );
  }
  const properties = [...recorder.propertiesFiles].map(([path, values]) => {
    const entries = Object.entries(values);
    const isEnvFile = /\.env\b/.test(basename(path));
    const hidden = entries.filter(([name, value]) => isEnvFile || secrets.isSecret(name, value));
    return {
      file: recorder.nameOf(path),
      values: entries.filter((entry) => !hidden.includes(entry)),
      withheld: hidden.map(([name]) => secrets.withhold(name)),
    };
  });

  const firstNames = new Map<string, string>();
  const xml = [...new Map([[config, configText], ...collection.mappers])].map(([path, text]) => {
    const [file, real] = [recorder.nameOf(path), recorder.identityOf(path)];
    const identity = firstNames.get(real);
    firstNames.set(real, identity ?? file);
    // So that a build is the same whatever git did to line ends.
    return { file, identity, text: text.replace(/\r\n?/g, '\n') };
  });
  const modules = [...collection.modules.all.values()].map((module) => ({
    file: recorder.nameOf(module.path),
    ...module,
  }));
  const lookups = recorder.lookupsOf(new Set([...xml, ...properties, ...modules].map(({ file }) => file)));
  return {
    project: { format: FORMAT, config: recorder.nameOf(config), lookups, xml, properties, modules },
    warnings: [...warnings],
  };
}
