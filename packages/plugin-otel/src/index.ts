export { TelemetryInterceptor as default } from './telemetry-interceptor.js';
export type { TelemetryOptions } from './telemetry-options.js';
