import { ConfigurationError } from '../errors/usage-errors.js';
import type { MethodModel } from './method-model.js';

/** A rule for what a method returns. `Wrong` becomes the compiler's message. */
export type Returning<
  Allowed,
  Refused = never,
  Wrong extends string = 'This decorator does not fit the type of the method',
> = {
  readonly allowed: Allowed;
  readonly refused: Refused;
  readonly wrong: Wrong;
};

type AnyReturning = Returning<unknown, unknown, string>;

type Check<Method, Rule extends AnyReturning> = Method extends (...args: never[]) => infer Result
  ? [Result] extends [Rule['allowed']]
    ? [Result] extends [Rule['refused']]
      ? // `any` is of every type, so it must not be refused for being of this one.
        0 extends 1 & Awaited<Result>
        ? unknown
        : Record<Rule['wrong'], never>
      : unknown
    : Record<Rule['wrong'], never>
  : Record<'A mapper method is a field with a function type', never>;

/** Decorates a field of a mapper, under standard decorators or `experimentalDecorators`. `defineMapper` takes it as a value. */
export interface MemberDecorator<Rule extends AnyReturning = Returning<unknown>> {
  <This, Method>(
    value: undefined,
    context: ClassFieldDecoratorContext<This, Method> & Check<Method, Rule>,
  ): (initial: Method) => Method;
  <Target, Key extends keyof Target>(target: Target & Check<Target[Key], Rule>, key: Key): void;
  readonly isDecorator: true;
}

const byPrototype = new WeakMap<object, Map<string, MethodModel>>();
const byPlaceholder = new WeakMap<object, MethodModel>();

function newPlaceholder(): object {
  const placeholder = (): never => {
    throw new ConfigurationError('This mapper was made with `new`. Get it from getMapper.');
  };
  byPlaceholder.set(placeholder, { statements: [], selectKeys: [] });
  return placeholder;
}

/**
 * Standard decorators never see their class, and Node 20 has no `Symbol.metadata`. So there a field's initial value
 * carries the model, and an instance shows it.
 */
export function memberDecorator<Rule extends AnyReturning>(edit: (model: MethodModel) => void): MemberDecorator<Rule> {
  const decorate = (
    target: object | undefined,
    key: string | DecoratorContext,
    descriptor?: PropertyDescriptor,
  ): unknown => {
    const isField =
      typeof key === 'object' ? key.kind === 'field' && !key.static : typeof target === 'object' && !descriptor?.value;
    if (!isField) {
      const name = String(typeof key === 'object' ? key.name : key);
      throw new ConfigurationError(`Declare the mapper method '${name}' as a field: \`${name}!: (…) => Promise<…>\`.`);
    }
    if (typeof key === 'object') {
      return (initial: object): object => {
        const placeholder = byPlaceholder.has(initial) ? initial : newPlaceholder();
        edit(byPlaceholder.get(placeholder) as MethodModel);
        return placeholder;
      };
    }
    const models = byPrototype.get(target as object) ?? new Map<string, MethodModel>();
    const model = models.get(key) ?? { statements: [], selectKeys: [] };
    byPrototype.set(target as object, models.set(key, model));
    return edit(model);
  };
  return Object.assign(decorate, { isDecorator: true }) as MemberDecorator<Rule>;
}

export function isMemberDecorator(value: unknown): value is (prototype: object, key: string) => void {
  return typeof value === 'function' && 'isDecorator' in value;
}

/** The decorated methods of an instance, inherited ones included, less those that a subclass implements itself. */
export function methodsOf(instance: object): Map<string, MethodModel> {
  const methods = new Map<string, MethodModel>();
  const implemented = new Set<string>();
  for (let owner = instance; owner; owner = Object.getPrototypeOf(owner)) {
    for (const [name, model] of byPrototype.get(owner) ?? []) {
      if (!methods.has(name) && !implemented.has(name)) methods.set(name, model);
    }
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(owner))) {
      const model = byPlaceholder.get(value);
      if (model) methods.set(name, model);
      else if (typeof value === 'function') implemented.add(name);
    }
  }
  return methods;
}
