import { ConfigurationError } from '@tybatis/core';
import type { Fill } from '@tybatis/crud';

/** A value; or a field that is left as it is, with a warning; or one without which the write fails. */
export type FillRule = (() => unknown) | { readonly skip: string } | { readonly fail: string };

/** By property. `*` stands for any other. */
export type FillRules = Readonly<Record<'INSERT' | 'UPDATE', Readonly<Record<string, FillRule>>>>;

/** `own` is asked first. Where it is given, it answers for every field that the rules have no value for. */
export function fillBy(rules: FillRules, own: Fill | undefined, warn: (message: string) => void): Fill {
  const warned = new Set<FillRule>();
  return (field) => {
    const given = own?.(field);
    if (given !== undefined) return given;
    const rule = rules[field.on][Object.hasOwn(rules[field.on], field.property) ? field.property : '*'];
    if (typeof rule === 'function') return rule();
    if (own || !rule || warned.has(rule)) return undefined;
    if ('fail' in rule) throw new ConfigurationError(`${field.entity.name}.${field.property}: ${rule.fail}`);
    warned.add(rule);
    warn(rule.skip);
    return undefined;
  };
}
