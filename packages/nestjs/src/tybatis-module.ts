import type { DynamicModule, FactoryProvider, InjectionToken } from '@nestjs/common';
import { ConfigurationError, type MapperClass, type SqlSessionFactory } from '@tybatis/core';
import { scanMappers } from '@tybatis/xml';
import { openFactory } from './open-factory.js';
import type { TybatisAsyncOptions, TybatisOptions } from './options.js';
import { shutdownProvider } from './shutdown-provider.js';
import { getFactoryToken, getMapperToken } from './tokens.js';

// biome-ignore lint/complexity/noStaticOnlyClass: a Nest module is a class
export class TybatisModule {
  /** Provides a data source's factory to every module, with the mappers that are listed, scanned or in its config. */
  static forRoot(options: TybatisOptions): Promise<DynamicModule> {
    return awaitedLater(async () => {
      const { name, mappers = [], scan = [], ...source } = options;
      const scanned = await scanMappers(scan);
      const open = (): Promise<SqlSessionFactory> => openFactory(source, mappers, scanned);
      // Only the factory knows the config's mappers. It serves the first application, and later ones open their own.
      const first = await open();
      const unused = [first];
      return rootModule(name, first.configuration.getMappers(), { useFactory: () => unused.pop() ?? open() });
    });
  }

  /** As `forRoot`, with options from other providers. Only the mappers that are listed or scanned are provided. */
  static forRootAsync(options: TybatisAsyncOptions): Promise<DynamicModule> {
    return awaitedLater(async () => {
      const { name, mappers = [], scan = [], imports = [], inject, useFactory, ...others } = options;
      const [other] = Object.keys(others);
      if (other) throw new ConfigurationError(`forRootAsync has no option '${other}'. Should useFactory return it?`);
      if (typeof useFactory !== 'function') throw new ConfigurationError('forRootAsync needs a useFactory function.');
      const scanned = await scanMappers(scan);
      const open = async (...dependencies: never[]): Promise<SqlSessionFactory> =>
        openFactory(await useFactory(...dependencies), mappers, scanned);
      const factory = { inject, useFactory: open as FactoryProvider['useFactory'] };
      return { ...rootModule(name, [...scanned.classes, ...mappers], factory), imports };
    });
  }

  /** Provides mappers to the module that imports it. */
  static forFeature(mappers: readonly MapperClass[], dataSource?: string): DynamicModule {
    // All are added before any is linked, so they can refer to each other in any order.
    const prepared: FactoryProvider = {
      provide: Symbol('SqlSessionFactory with the mappers of forFeature'),
      inject: [getFactoryToken(dataSource)],
      useFactory(factory: SqlSessionFactory) {
        for (const mapper of mappers) factory.configuration.addMapper(mapper);
        return { getMapper: (mapper: MapperClass) => factory.getMapper(mapper) };
      },
    };
    const providers = mapperProviders(mappers, dataSource, prepared.provide);
    return { module: TybatisModule, providers: [prepared, ...providers], exports: providers };
  }
}

function rootModule(
  name: string | undefined,
  mappers: readonly MapperClass[],
  factory: Omit<FactoryProvider, 'provide'>,
): DynamicModule {
  const provide = getFactoryToken(name);
  const providers = [{ provide, ...factory }, ...mapperProviders(mappers, name, provide)];
  return { module: TybatisModule, global: true, providers: [...providers, shutdownProvider(name)], exports: providers };
}

function mapperProviders(
  mappers: readonly MapperClass[],
  dataSource: string | undefined,
  source: InjectionToken,
): FactoryProvider[] {
  return [...new Set(mappers)].map((mapper) => ({
    provide: getMapperToken(mapper, dataSource),
    inject: [source],
    useFactory: (factory: Pick<SqlSessionFactory, 'getMapper'>) => factory.getMapper(mapper),
  }));
}

/** Nest awaits a module only at bootstrap. A failure before then must wait for it, not end the process as unhandled. */
function awaitedLater(create: () => Promise<DynamicModule>): Promise<DynamicModule> {
  const module = create();
  module.catch(() => {});
  return module;
}
