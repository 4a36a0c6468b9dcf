import type { Place } from '../java/model.js';
import type { Entry } from './config.js';
import type { DataSourceFacts } from './data-source.js';

export interface Named {
  readonly name: string;
  readonly place: Place;
}

export interface HandlerEntry extends Named {
  readonly javaType?: string;
  readonly jdbcType?: string;
}

export interface PluginEntry extends Named {
  readonly properties: Readonly<Record<string, string>>;
}

/** What an application says about MyBatis, wherever it says it. Each reader adds to it, and a later setting wins. */
export class Setup {
  usesMybatisPlus = false;
  dataSource: DataSourceFacts | undefined;
  readonly settings = new Map<string, Entry>();
  readonly dbConfig = new Map<string, Entry>();
  /** For `${}` in mappers. */
  readonly properties = new Map<string, Entry>();
  readonly mapperLocations: string[] = [];
  readonly configLocations: Named[] = [];
  readonly aliasPackages: string[] = [];
  readonly aliases: (Named & { readonly alias: string | undefined })[] = [];
  readonly handlerPackages: string[] = [];
  readonly handlers: HandlerEntry[] = [];
  readonly plugins: PluginEntry[] = [];
  /** A `databaseIdProvider`'s ids by vendor name. With none, the id is the vendor's name. */
  databaseIds: Record<string, string> | undefined;
}

/** Whether a path fits one of Spring's patterns, with `?`, `*` and `**`. */
export function fitsPattern(path: string, pattern: string): boolean {
  const steps = pattern.split('/').filter(Boolean);
  const stepOf = (step: string): string =>
    step
      .replace(/[.+^${}()|[\]\\]/g, '\\$&')
      .replace(/\*+/g, '[^/]*')
      .replaceAll('?', '[^/]');
  const source = steps.map((step) => (step === '**' ? '(?:/[^/]+)*' : `/${stepOf(step)}`)).join('');
  return new RegExp(`^${source}$`).test(`/${path}`);
}

/** A package holds those below it too. */
export const isInPackages = (packageName: string, patterns: readonly string[]): boolean =>
  patterns.some((pattern) => fitsPattern(packageName.replaceAll('.', '/'), `${pattern.replaceAll('.', '/')}/**`));

export const classPathOf = (location: string): string => location.replace(/^classpath\*?:/, '').replace(/^\.?\/+/, '');
