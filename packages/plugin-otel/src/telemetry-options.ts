import type { MeterProvider, TracerProvider } from '@opentelemetry/api';
import { ConfigurationError, didYouMean } from '@tybatis/core';

export interface TelemetryOptions {
  /** A statement that takes this many milliseconds is logged as a warning. None is by default. */
  readonly slowMs?: number;
  /** `db.namespace`: the database's name. */
  readonly namespace?: string;
  readonly serverAddress?: string;
  readonly serverPort?: number;
  /** The global ones by default. */
  readonly tracerProvider?: TracerProvider;
  readonly meterProvider?: MeterProvider;
}

const PROPERTIES = ['slowMs', 'namespace', 'serverAddress', 'serverPort'];

/** Checks options, or `<property>` elements, whose numbers are text. */
export function readOptions(given: TelemetryOptions | Record<string, string>): TelemetryOptions {
  const options: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(given)) {
    if (value === undefined) continue;
    const isProvider = (name === 'tracerProvider' || name === 'meterProvider') && typeof value === 'object';
    if (!isProvider && !PROPERTIES.includes(name))
      throw new ConfigurationError(`@tybatis/plugin-otel has no property ${name}.${didYouMean(name, PROPERTIES)}`);
    const isNumber = name === 'slowMs' || name === 'serverPort';
    if (isNumber && !/^\d+(?:\.\d+)?$/.test(String(value).trim()))
      throw new ConfigurationError(`The property ${name} of @tybatis/plugin-otel must be a number, 0 or more.`);
    options[name] = isNumber ? Number(value) : value;
  }
  return options;
}
