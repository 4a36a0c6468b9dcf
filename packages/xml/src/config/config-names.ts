import { ConfigurationError, didYouMean, type TypeSpec } from '@tybatis/core';
import { propertiesOf, required } from '../document/attributes.js';
import { childrenOf, errorAt, within, type XmlElement } from '../document/xml-element.js';
import { importPackage, isClass, isModuleType, type ModuleExport, namesModule } from '../resources/modules.js';
import { isJavaPackage } from '../resources/names.js';
import { notFound, type Origin } from '../resources/source.js';
import { importInstalled } from './import-installed.js';

interface Alias {
  readonly name: string;
  readonly target: ModuleExport | string;
  readonly element: XmlElement;
}

/** What the class names of a config file mean. It is needed before there is a `Configuration` to ask. */
export class ConfigNames {
  readonly #aliases: Alias[] = [];

  constructor(readonly origin: Origin) {}

  get aliases(): { name: string; type: TypeSpec; element: XmlElement }[] {
    return this.#aliases.map(({ name, target, element }) => ({
      name,
      type: typeof target === 'string' ? target : target.value,
      element,
    }));
  }

  async readAliases(typeAliases: XmlElement | undefined): Promise<void> {
    for (const element of childrenOf(typeAliases)) {
      await within(element, () => (element.name === 'package' ? this.#readPackage(element) : this.#readAlias(element)));
    }
  }

  /** The export that an alias or a module reference names. */
  async find(name: string): Promise<ModuleExport | undefined> {
    const seen = new Set<Alias>();
    for (let alias = this.#alias(name); alias && !seen.has(alias); alias = this.#alias(alias.target)) {
      if (typeof alias.target !== 'string') return alias.target;
      seen.add(alias);
    }
    return namesModule(name, this.origin) ? importInstalled(name, this.origin) : undefined;
  }

  /** A module's export, or else the name, for core to resolve. */
  async typeOf(name: string): Promise<TypeSpec> {
    return isModuleType(name, this.origin) && !this.#alias(name)
      ? (await importInstalled(name, this.origin)).value
      : name;
  }

  /** An instance of the class that an attribute names, given the element's properties. An object serves as it is. */
  async instantiate<T extends object>(element: XmlElement, attribute: string, method: keyof T & string): Promise<T> {
    const name = required(element, attribute);
    const found = await within(element, () => this.find(name));
    if (!found) throw errorAt(element, `<${element.name}> names '${name}', which ${this.explainUnknown(name)}`);
    const { value } = found;
    const properties = propertiesOf(element);
    let instance: T & { setProperties?(properties: Record<string, string>): unknown };
    try {
      instance = typeof value === 'function' ? Reflect.construct(value, []) : (value as T);
      await instance.setProperties?.(properties);
    } catch (cause) {
      const reason = `'${name}' could not be set up: ${cause instanceof Error ? cause.message : String(cause)}`;
      throw new ConfigurationError(reason, { cause, location: element.location });
    }
    if (typeof instance[method] === 'function') return instance;
    throw errorAt(element, `'${name}' cannot serve as a <${element.name}>: it has no ${method}() method.`);
  }

  explainUnknown(name: string): string {
    const others = this.#aliases.map((alias) => alias.name).filter((alias) => alias !== name);
    const fix = " Write it as './file.js#Export', or add a <typeAlias> from this name to that.";
    return `is neither a module nor an alias of one.${didYouMean(name, others) || fix}`;
  }

  #alias(name: string): Alias | undefined {
    const wanted = name.toLowerCase();
    return this.#aliases.find((alias) => alias.name.toLowerCase() === wanted);
  }

  async #readAlias(element: XmlElement): Promise<void> {
    const type = required(element, 'type');
    const target = isModuleType(type, this.origin) ? await importInstalled(type, this.origin) : type;
    const simpleName = typeof target === 'string' ? target.replace(/^.*[.$]/, '') : aliasOf(target);
    this.#aliases.push({ name: element.attributes.alias || simpleName, target, element });
  }

  async #readPackage(element: XmlElement): Promise<void> {
    const name = required(element, 'name');
    const { exports, searched } = await importPackage(name, this.origin);
    const types = exports.filter(({ value, name }) => name !== 'default' && (isClass(value) || isEnum(value)));
    if (types.length === 0 && !isJavaPackage(name)) throw notFound(`any class or enum in '${name}'`, searched);
    for (const target of types) this.#aliases.push({ name: aliasOf(target), target, element });
  }
}

function aliasOf({ value, name }: ModuleExport): string {
  const own: unknown = typeof value === 'function' && Object.getOwnPropertyDescriptor(value, 'alias')?.value;
  return typeof own === 'string' ? own : name;
}

function isEnum(value: object): boolean {
  const members = Object.getPrototypeOf(value) === Object.prototype ? Object.values(value) : [];
  return members.length > 0 && members.every((member) => typeof member === 'string' || typeof member === 'number');
}
