import { posix } from 'node:path';
import type { JavaProject, Resource } from '../java/model.js';
import type { Report } from '../report.js';
import { type ChosenFile, chooseMapperFiles } from './choose-mapper-files.js';
import { Config, camelCase, type Entry, splitList } from './config.js';
import { readBootDataSource, urlKeysOf } from './data-source.js';
import { readJavaConfig } from './java-config.js';
import { readMapperFiles } from './mapper-files.js';
import type { App } from './model.js';
import { moduleGraph } from './module-graph.js';
import { classPathOf, Setup } from './setup.js';
import { type BootApplication, readBootApplications } from './spring-boot.js';
import { readMybatisConfig, readSpringXml } from './xml-config.js';
import { rootNameOf } from './xml-tree.js';

export interface ReadApp extends App {
  readonly mappers: readonly ChosenFile[];
  readonly setup: Setup;
  /** The main application's. */
  readonly module: string | undefined;
}

const PREFIXES = ['mybatis', 'mybatis-plus'];

const under = (config: Config, key: string): Entry[] => PREFIXES.flatMap((each) => config.under(`${each}.${key}`));
const recordOf = (entries: ReadonlyMap<string, Entry>) =>
  Object.fromEntries([...entries].map(([key, { value }]) => [key, value]));

/** Those that set MyBatis up come first, and of them the one whose build holds the most mappers. */
function ranked(applications: readonly BootApplication[], project: JavaProject, mappers: readonly Resource[]) {
  const modulesOf = moduleGraph(project);
  const interfaces = project.sources.types.filter(
    ({ kind, name }) => kind === 'interface' && /(?:Mapper|Dao)$/i.test(name),
  );
  const files = [...mappers, ...interfaces.map(({ place }) => place)].map(({ file }) => file);
  const heldBy = (modules: readonly string[]): number =>
    files.filter((file) => modules.some((module) => file.startsWith(posix.join(module, 'src/')))).length;
  const scoresOf = ({ config, module }: BootApplication): number[] => [
    Number(urlKeysOf(config).length > 0) + Number(PREFIXES.some((prefix) => config.under(prefix).length > 0)),
    heldBy([...modulesOf(module)]),
    mappers.filter((mapper) => mapper.module === module).length,
    project.sources.types.filter(({ place }) => place.file.startsWith(`${module}/`)).length,
  ];
  const scored = applications.map((application) => ({ application, scores: scoresOf(application) }));
  scored.sort((a, b) => b.scores.map((score, i) => score - (a.scores[i] ?? 0)).find(Boolean) ?? 0);
  return scored.map(({ application }) => application);
}

/** Where to find things. These add up over all of the applications. */
function addLocations({ config }: BootApplication, setup: Setup): void {
  const list = (key: string): string[] => PREFIXES.flatMap((each) => splitList(config.get(`${each}.${key}`)?.value));
  setup.usesMybatisPlus ||= config.under('mybatis-plus').length > 0;
  setup.mapperLocations.push(...list('mapper-locations'));
  setup.aliasPackages.push(...list('type-aliases-package'));
  setup.handlerPackages.push(...list('type-handlers-package'));
}

function addSettings({ config }: BootApplication, setup: Setup): void {
  const get = (key: string): Entry | undefined => config.get(`mybatis-plus.${key}`, `mybatis.${key}`);
  const location = get('config-location');
  if (location) setup.configLocations.push({ name: location.value, place: location.place });
  for (const entry of under(config, 'configuration'))
    if (!entry.key.includes('.')) setup.settings.set(camelCase(entry.key), entry);
  const others = {
    defaultExecutorType: get('executor-type'),
    defaultScriptingLanguage: get('default-scripting-language-driver'),
  };
  for (const [name, entry] of Object.entries(others)) if (entry) setup.settings.set(name, entry);
  for (const entry of [...under(config, 'configuration-properties'), ...under(config, 'configuration.variables')])
    setup.properties.set(entry.key, entry);
  // Before version 3, these stood directly in global-config.
  const old = under(config, 'global-config').filter(({ key }) => /^(?:id-?type|table-?prefix|logic[^.]*)$/i.test(key));
  for (const entry of [...old, ...under(config, 'global-config.db-config')])
    setup.dbConfig.set(camelCase(entry.key), entry);
  const paging = config.under('pagehelper');
  const properties = Object.fromEntries(paging.map(({ key, value }) => [camelCase(key), value]));
  if (paging[0]) setup.plugins.push({ name: 'PageHelper', properties, place: paging[0].place });
}

function noteChoice([main, ...others]: readonly BootApplication[], setup: Setup, report: Report): void {
  if (!main) return;
  report.add('note', 'Configuration', main.place, `This was read with the profiles: ${main.profiles.join(', ')}.`);
  for (const other of others) {
    const own = new Setup();
    addSettings(other, own);
    const differing = (['settings', 'dbConfig'] as const).flatMap((group) =>
      [...own[group]].flatMap(([key, { value }]) => (setup[group].get(key)?.value === value ? [] : key)),
    );
    const message = `This is another application. Its mappers get the data source and settings of ${main.place.file}.`;
    const advice = differing.length > 0 ? ` It differs in ${differing.join(', ')}.` : '';
    report.add(advice ? 'todo' : 'note', 'Configuration', other.place, message + advice);
  }
}

function readConfigFiles(project: JavaProject, all: readonly Resource[], module: string, setup: Setup, report: Report) {
  const [location] = setup.configLocations;
  const named = location ? all.filter(({ classPath }) => classPath === classPathOf(location.name)) : all;
  const file = named.find((each) => each.module === module) ?? named[0];
  if (file) readMybatisConfig(project, file, setup, report);
  else if (location) report.add('fault', 'Configuration', location.place, `There is no file ${location.name}.`);
  for (const other of all.filter((each) => each !== file))
    report.add('note', 'Configuration', { file: other.file, line: 1 }, 'This is not the config file that was read.');
}

/** Reads what a project's configuration, in YAML, properties, XML and Java, and its mapper files say. */
export async function readApp(
  project: JavaProject,
  profiles: readonly string[] | undefined,
  report: Report,
): Promise<ReadApp> {
  const xml = project.resources
    .filter(({ file }) => file.endsWith('.xml'))
    .map((resource) => ({ resource, text: project.readText(resource.file) }));
  const filesOf = (root: string, mark: RegExp): Resource[] =>
    xml.filter(({ text }) => rootNameOf(text) === root && mark.test(text)).map(({ resource }) => resource);
  // A path with a placeholder is a code generator's template.
  const mapperResources = filesOf('mapper', /namespace|mybatis/).filter(({ classPath }) => !classPath.includes('${'));

  const setup = new Setup();
  const applications = ranked(readBootApplications(project, profiles, report), project, mapperResources);
  const [main] = applications;
  for (const application of applications) addLocations(application, setup);
  if (main) addSettings(main, setup);
  setup.dataSource = main && readBootDataSource(main.config, report);
  readSpringXml(project, filesOf('beans', /mybatis|DataSource|property-?placeholder/i), setup, report);
  const hasOwnFactory = setup.settings.size > 0 && setup.configLocations.length === 0;
  readJavaConfig(project.sources, main?.config ?? new Config([]), setup, report);
  // Logback's file has the same root. Spring refuses a config file beside settings of its own, so one is then unused.
  const configFiles = filesOf('configuration', /mybatis\.org|<(?:settings|typeAliases|environments|mappers)\b/);
  if (!hasOwnFactory || setup.configLocations.length > 0)
    readConfigFiles(project, configFiles, main?.module ?? '', setup, report);
  noteChoice(applications, setup, report);

  const { usesMybatisPlus, settings, mapperLocations } = setup;
  if (usesMybatisPlus) {
    const place = main?.place ?? { file: '', line: 1 };
    const key = 'mapUnderscoreToCamelCase';
    if (!settings.has(key)) settings.set(key, { key, value: 'true', place });
    if (mapperLocations.length > 0 && !main?.config.raw(...PREFIXES.map((each) => `${each}.mapper-locations`)))
      mapperLocations.push('mapper/**/*.xml');
  }
  const files = readMapperFiles(project, mapperResources, report);
  const mappers = chooseMapperFiles(files, { setup, sources: project.sources, module: main?.module }, report);
  return {
    mappers,
    usesMybatisPlus,
    settings: recordOf(settings),
    dbConfig: recordOf(setup.dbConfig),
    setup,
    module: main?.module,
  };
}
