import type { FactoryProvider, ModuleMetadata } from '@nestjs/common';
import type { Awaitable, Configuration, MapperClass } from '@tybatis/core';
import type { BuildOptions } from '@tybatis/xml';

export interface DataSourceOptions extends BuildOptions {
  /** A config file's path or `file:` URL, or a configuration made in code. */
  readonly config: string | URL | Configuration;
}

/** What decides the module's providers, which Nest must know before any `useFactory` runs. */
export interface ProviderOptions {
  /** Tells several data sources apart. */
  readonly name?: string;
  readonly mappers?: readonly MapperClass[];
  /** Folders or globs, from the working directory, of mapper modules and mapper files. */
  readonly scan?: string | readonly string[];
}

export interface TybatisOptions extends DataSourceOptions, ProviderOptions {}

export interface TybatisAsyncOptions extends ProviderOptions {
  readonly imports?: ModuleMetadata['imports'];
  readonly inject?: FactoryProvider['inject'];
  readonly useFactory: (...dependencies: never[]) => Awaitable<DataSourceOptions>;
}
