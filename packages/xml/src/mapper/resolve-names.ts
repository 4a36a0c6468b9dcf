import { createHash } from 'node:crypto';
import { type Configuration, substituteProperties } from '@tybatis/core';
import { flag } from '../document/attributes.js';
import { within, type XmlElement, type XmlNode } from '../document/xml-element.js';
import { importReference, type ModuleExport, namesModule } from '../resources/modules.js';
import { isModuleReference } from '../resources/names.js';
import type { Source } from '../resources/source.js';

/** What an attribute that names a class holds: a module's export, or a name for core to resolve. */
export type TypeOf = <T extends object = object>(element: XmlElement, attribute: string) => T | string | undefined;

const TYPE_ATTRIBUTES = new Set(['type', 'resultType', 'parameterType', 'javaType', 'ofType', 'typeHandler', 'lang']);
const SCRIPT_HOLDERS = new Set(['select', 'insert', 'update', 'delete', 'sql', 'selectKey']);
const PLACEHOLDER = /#\{(?:\$\{[^{}]*\}|[^{}])*\}/g;
const TYPE_OPTION = /(,\s*(?:typeHandler|javaType)\s*=\s*)((?:\$\{[^{}]*\}|[^\s,{}])+)/g;

interface References {
  /** Each name of a module, with the first node that gives it. */
  readonly modules: ReadonlyMap<string, XmlNode>;
  /** Puts another name in the place of each module in a `#{}`. */
  rename(nameFor: (module: string) => string | undefined): void;
}

/** Substitutes properties in a mapper's tree, but for scripts, which are core's to do, and finds the modules that it names. */
export function findReferences(
  root: XmlElement,
  configuration: Pick<Configuration, 'properties' | 'resolveAlias'>,
  source: Source,
): References {
  const origin = { source, from: root.location.file };
  const substitute = (text: string) =>
    text.includes('${') ? substituteProperties(text, configuration.properties) : text;
  const references = new Map<string, XmlNode>();
  const rewrites: References['rename'][] = [];

  function note(name: string, node: XmlNode, mayBePackage: boolean): boolean {
    if (references.has(name)) return true;
    if (!mayBePackage && !isModuleReference(name)) return false;
    if (configuration.resolveAlias(name) || !namesModule(name, origin)) return false;
    references.set(name, node);
    return true;
  }

  function visit(element: XmlElement): void {
    const { attributes } = element;
    for (const key in attributes) {
      const value = substitute(attributes[key] as string);
      attributes[key] = value;
      // A bare `user` is a type nobody registered, even if a package has that name.
      if (TYPE_ATTRIBUTES.has(key)) note(value, element, element.name === 'cache' || value.includes('-'));
    }
    const holdsScript = SCRIPT_HOLDERS.has(element.name);
    for (const child of element.children) {
      if ('name' in child && (!holdsScript || child.name === 'selectKey')) visit(child);
      else visitScript(child);
    }
  }

  function visitScript(node: XmlNode): void {
    if ('text' in node) {
      visitSql(node, 'text', node);
      return;
    }
    if (node.name === 'property') visitSql(node.attributes, 'value', node);
    if (node.name === 'foreach' && !node.attributes.nullable?.includes('${')) flag(node, 'nullable');
    for (const child of node.children) visitScript(child);
  }

  function visitSql<Key extends string>(holder: Record<Key, string>, key: Key, node: XmlNode): void {
    const sql = holder[key];
    if (!sql.includes('typeHandler') && !sql.includes('javaType')) return;
    replaceTypeOptions(sql, (name) => void note(substitute(name), node, false));
    rewrites.push((nameFor) => {
      holder[key] = replaceTypeOptions(sql, (name) => nameFor(substitute(name)));
    });
  }

  visit(root);
  return {
    modules: references,
    rename(nameFor) {
      for (const rewrite of rewrites) rewrite(nameFor);
    },
  };
}

/** Readies a mapper's tree, in place, and imports the modules that it names, as core loads none. */
export async function resolveNames(root: XmlElement, configuration: Configuration, source: Source): Promise<TypeOf> {
  const origin = { source, from: root.location.file };
  const { modules, rename } = findReferences(root, configuration, source);
  const imported = new Map<string, ModuleExport>();
  for (const [name, node] of modules) imported.set(name, await within(node, () => importReference(name, origin)));
  if (imported.size > 0) {
    rename((name) => {
      const found = imported.get(name);
      return found && registerAlias(found, configuration);
    });
  }

  return <T extends object>({ attributes }: XmlElement, attribute: string) => {
    const name = attributes[attribute];
    return name ? ((imported.get(name)?.value as T | undefined) ?? name) : undefined;
  };
}

function replaceTypeOptions(sql: string, replace: (name: string) => string | undefined): string {
  return sql.replace(PLACEHOLDER, (placeholder) =>
    placeholder.replace(TYPE_OPTION, (_whole, option: string, name: string) => option + (replace(name) ?? name)),
  );
}

/** Registers an export under a name of its own: `./types.js#Money` means different things in different folders. */
export function registerAlias({ value, name, file }: ModuleExport, configuration: Configuration): string {
  const alias = `${name}_${createHash('sha256').update(`${file}#${name}`).digest('hex').slice(0, 12)}`;
  if (configuration.resolveAlias(alias) !== value) configuration.addTypeAlias(alias, value);
  return alias;
}
