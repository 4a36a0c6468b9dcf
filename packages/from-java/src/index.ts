export { type Converted, type ConvertOptions, convertJavaProject } from './convert.js';
export type { Finding } from './report.js';
