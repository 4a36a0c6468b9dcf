import { ConfigurationError } from '@tybatis/core';

export const MODULE_EXTENSION = /\.[cm]?[jt]s$/;

/** Whether `name` is written so that it can only be a module. */
export function isModuleReference(name: string): boolean {
  return /[#/\\]/.test(name) || MODULE_EXTENSION.test(name);
}

/** The parts of `./audit.js#Audit`. */
export function splitReference(reference: string): { specifier: string; name: string } {
  const hash = reference.lastIndexOf('#');
  if (hash <= 0) return { specifier: reference, name: 'default' };
  return { specifier: reference.slice(0, hash), name: reference.slice(hash + 1) };
}

export function isJavaName(name: string): boolean {
  return /^[\p{L}_$][\p{L}\p{N}_$]*(?:\.[\p{L}_$][\p{L}\p{N}_$]*)*$/u.test(name);
}

/** A Java package, perhaps with Spring's wildcards: `com.shop.**.domain`. */
export function isJavaPackage(name: string): boolean {
  return isJavaName(name) || (!MODULE_EXTENSION.test(name) && isJavaName(name.replace(/\.\*\*?(?=\.|$)/g, '')));
}

/** Other URLs are refused without being quoted, as they may hold credentials. */
export function notAFileUrl(): ConfigurationError {
  return new ConfigurationError('Only local file: URLs can be loaded. Copy the file here, and name it as a resource.');
}

/** The value of a `url` attribute, as a name to look up. */
export function fileUrl(url: string): string {
  if (/^file:/i.test(url)) return url;
  throw notAFileUrl();
}
