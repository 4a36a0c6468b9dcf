import { Factory } from '../session/factory.js';
import { AssembledConfiguration, type Configuration } from './configuration.js';

/** The way in. Its calls join the current transaction, or else run alone and commit. Keep one, and share it. */
export class SqlSessionFactory extends Factory {
  /** Compiles the mappers, and opens no connection. */
  constructor(configuration: Configuration) {
    super(configuration, AssembledConfiguration.factoryParts(configuration));
  }
}
