import type { XmlElement } from '@tybatis/xml';
import { type JavaProject, type Resource, simpleName } from '../java/model.js';
import type { Report } from '../report.js';
import { Config, type Entry, splitList } from './config.js';
import { readDocuments } from './config-files.js';
import { dataSourceOf } from './data-source.js';
import { classPathOf, fitsPattern, type Setup } from './setup.js';
import { childOf, childrenOf, descendantsOf, readSettingsXml, textOf } from './xml-tree.js';

const givenValue = (element: XmlElement): string =>
  element.attributes.value ??
  descendantsOf(element)
    .filter(({ name }) => name === 'value')
    .map(textOf)
    .join(',');

const entriesOf = (parent: XmlElement | undefined, name = 'property'): Entry[] =>
  childrenOf(parent, name).map((each) => ({
    key: each.attributes.name ?? '',
    value: givenValue(each),
    place: each.location,
  }));

const recordOf = (entries: readonly Entry[]) => Object.fromEntries(entries.map(({ key, value }) => [key, value]));

function propertiesAt(project: JavaProject, locations: readonly string[], report: Report): Entry[] {
  return project.resources
    .filter(({ classPath }) => classPath.endsWith('.properties'))
    .filter(({ classPath }) => locations.some((location) => fitsPattern(classPath, classPathOf(location))))
    .flatMap((resource) => readDocuments(project, resource, [], report).flat());
}

function addDataSource(setup: Setup, config: Config, entries: readonly Entry[], report: Report): void {
  const own = new Config(entries);
  const url = own.raw('url', 'jdbcUrl');
  if (!url) return;
  const login = { username: own.raw('username', 'user')?.value, password: own.raw('password')?.value };
  if (!setup.dataSource) setup.dataSource = dataSourceOf(config, { url, ...login }, report);
  else report.add('todo', 'Data source', url.place, 'This is another data source. Call open({ url }) again for it.');
}

/** `mybatis-config.xml`. */
export function readMybatisConfig(project: JavaProject, { file }: Resource, setup: Setup, report: Report): void {
  const root = readSettingsXml(project, file, report);
  const section = (name: string): XmlElement[] => childrenOf(childOf(root, name));
  const holder = childOf(root, 'properties');
  const fromFile = propertiesAt(project, splitList(holder?.attributes.resource), report);
  const own = [...entriesOf(holder), ...fromFile];
  for (const entry of own) if (!setup.properties.has(entry.key)) setup.properties.set(entry.key, entry);
  const config = new Config([...setup.properties.values()]);
  const text = (element: XmlElement, name: string): string | undefined =>
    element.attributes[name] && config.resolve(element.attributes[name]);

  for (const entry of entriesOf(childOf(root, 'settings'), 'setting'))
    setup.settings.set(entry.key, { ...entry, value: config.resolve(entry.value) });
  for (const each of section('typeAliases')) {
    if (each.name === 'package') setup.aliasPackages.push(text(each, 'name') ?? '');
    else setup.aliases.push({ name: text(each, 'type') ?? '', alias: text(each, 'alias'), place: each.location });
  }
  for (const each of section('typeHandlers')) {
    const [name = '', javaType, jdbcType] = ['handler', 'javaType', 'jdbcType'].map((key) => text(each, key));
    if (each.name === 'package') setup.handlerPackages.push(text(each, 'name') ?? '');
    else setup.handlers.push({ name, javaType, jdbcType, place: each.location });
  }
  for (const each of section('plugins')) {
    const properties = recordOf(entriesOf(each));
    setup.plugins.push({ name: text(each, 'interceptor') ?? '', properties, place: each.location });
  }
  for (const each of section('mappers')) setup.mapperLocations.push(...splitList(text(each, 'resource')));
  for (const { name, location } of childrenOf(root).filter((each) => each.name.endsWith('Factory')))
    report.add('todo', 'Configuration', location, `<${name}> is not carried over.`);
  const provider = childOf(root, 'databaseIdProvider');
  if (provider) setup.databaseIds = recordOf(entriesOf(provider));
  const wanted = childOf(root, 'environments')?.attributes.default;
  const environment = section('environments').find(({ attributes }) => attributes.id === wanted);
  addDataSource(setup, config, entriesOf(childOf(environment, 'dataSource')), report);
}

/** A bean's `<property>` elements and `p:` attributes. */
const propertiesOf = (bean: XmlElement): Entry[] => [
  ...entriesOf(bean),
  ...Object.entries(bean.attributes).flatMap(([key, value]) =>
    key.startsWith('p:') ? { key: key.slice(2), value, place: bean.location } : [],
  ),
];

const propsOf = (parent: XmlElement): Entry[] =>
  descendantsOf(parent)
    .filter(({ name }) => name === 'prop')
    .map((each) => ({ key: each.attributes.key ?? '', value: textOf(each), place: each.location }));

/** Spring's XML: `SqlSessionFactoryBean`, data sources and plugins. */
export function readSpringXml(project: JavaProject, files: readonly Resource[], setup: Setup, report: Report): void {
  const elements = files.flatMap(({ file }) => {
    const root = readSettingsXml(project, file, report);
    return root ? descendantsOf(root) : [];
  });
  const locations = elements.flatMap((each) => {
    if (each.name.endsWith('property-placeholder')) return splitList(each.attributes.location);
    return /^locations?$/.test(each.attributes.name ?? '') ? splitList(givenValue(each)) : [];
  });
  const config = new Config(propertiesAt(project, locations, report));
  for (const bean of elements) {
    const { location: place } = bean;
    const type = bean.attributes.class ?? '';
    const entries = propertiesOf(bean);
    const list = (key: string): string[] => splitList(config.resolve(new Config(entries).raw(key)?.value ?? ''));
    if (bean.name.endsWith(':embedded-database')) {
      report.add('todo', 'Data source', place, 'The database is embedded in Java. Give open() a url, or set DB_URL.');
    } else if (type.endsWith('DataSource')) addDataSource(setup, config, entries, report);
    else if (type.endsWith('SqlSessionFactoryBean')) {
      setup.usesMybatisPlus ||= type.includes('baomidou');
      setup.aliasPackages.push(...list('typeAliasesPackage'));
      setup.aliases.push(...list('typeAliases').map((name) => ({ name, alias: undefined, place })));
      setup.handlerPackages.push(...list('typeHandlersPackage'));
      setup.mapperLocations.push(...list('mapperLocations'));
      setup.configLocations.push(...list('configLocation').map((name) => ({ name, place })));
      for (const each of childrenOf(bean).filter(({ attributes }) => attributes.name === 'configurationProperties'))
        for (const entry of propsOf(each)) setup.properties.set(entry.key, entry);
      for (const each of childrenOf(bean).filter(({ attributes }) => attributes.name === 'typeHandlers'))
        for (const { attributes, location } of descendantsOf(each))
          if (attributes.class) setup.handlers.push({ name: attributes.class, place: location });
      for (const each of childrenOf(bean).filter(({ attributes }) => attributes.name === 'plugins'))
        for (const { attributes, location } of childrenOf(childrenOf(each)[0]))
          if (attributes.class) setup.plugins.push({ name: attributes.class, properties: {}, place: location });
    } else if (/^org\.apache\.ibatis\.session\.Configuration$|\.MybatisConfiguration$/.test(type)) {
      for (const entry of entries) setup.settings.set(entry.key, { ...entry, value: config.resolve(entry.value) });
    } else if (type.endsWith('$DbConfig')) for (const entry of entries) setup.dbConfig.set(entry.key, entry);
    else if (simpleName(type) === 'VendorDatabaseIdProvider') {
      const id = childOf(bean, 'property')?.attributes.ref;
      setup.databaseIds = recordOf(propsOf(elements.find(({ attributes }) => id && attributes.id === id) ?? bean));
    } else if (/^com\.(?:github\.pagehelper|baomidou)\..*(?:Interceptor|PageHelper)$/.test(type)) {
      setup.plugins.push({ name: type, properties: recordOf([...entries, ...propsOf(bean)]), place });
    }
  }
}
