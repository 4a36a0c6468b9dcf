import type { DataSource } from '@tybatis/core';
import type { TelemetryOptions } from './telemetry-options.js';

/** The id that a data source gets from its URL. */
const SERVER_ID = /^\w+:\/\/.*?@([^@/]+):(\d+)\/([^#]*)/;

export function serverOf(dataSource: DataSource | undefined): TelemetryOptions {
  const [, serverAddress, port, namespace] = SERVER_ID.exec(dataSource?.id ?? '') ?? [];
  return port ? { serverAddress, serverPort: Number(port), namespace } : {};
}
