import { join } from 'node:path';
import { TybatisError } from '@tybatis/core';
import { parseDocument, readXmlText, type XmlElement } from '@tybatis/xml';
import type { JavaProject, Place, Resource } from '../java/model.js';
import type { Report } from '../report.js';
import type { XmlMapper, XmlStatement } from './model.js';
import type { Named } from './setup.js';
import { childrenOf, descendantsOf, withoutComments } from './xml-tree.js';

export interface MapperFile extends XmlMapper {
  readonly root: XmlElement | undefined;
  /** The classes that expressions name, as `@Class@`. */
  readonly staticNames: ReadonlySet<string>;
}

type Located = { readonly text: string; readonly place: Place };

const KINDS = new Set(['select', 'insert', 'update', 'delete']);
const TYPE_ATTRIBUTES = ['type', 'resultType', 'parameterType', 'javaType', 'ofType'];

const fullId = (namespace: string, id: string): string => (id.includes('.') ? id : `${namespace}.${id}`);

/** The contents of the `#{}` or `${}` in an element's own text. */
export function tokensOf(element: XmlElement, opener: '#' | '$'): Located[] {
  return element.children.flatMap((node) => {
    if (!('text' in node)) return [];
    return [...node.text.matchAll(opener === '#' ? /#\{([^{}]*)\}/g : /\$\{([^{}]*)\}/g)].map((found) => {
      const line = node.location.line + node.text.slice(0, found.index).split('\n').length - 1;
      return { text: (found[1] ?? '').trim(), place: { file: node.location.file, line } };
    });
  });
}

function ownExpressions(element: XmlElement): Located[] {
  const { test, collection, value } = element.attributes;
  const text = test ?? collection ?? (element.name === 'bind' ? value : undefined);
  return [
    ...(text === undefined ? [] : [{ text, place: element.location }]),
    ...tokensOf(element, '#').map((token) => ({ ...token, text: token.text.replace(/\s*[,:][\s\S]*/, '') })),
    ...tokensOf(element, '$'),
  ];
}

function namesIn(elements: readonly XmlElement[], attributes: readonly string[]): Named[] {
  const options = new RegExp(`,\\s*(?:${attributes.join('|')})\\s*=\\s*([^\\s,]+)`, 'g');
  return elements
    .flatMap((element) => [
      ...attributes.map((key) => ({ name: element.attributes[key]?.trim() ?? '', place: element.location })),
      ...tokensOf(element, '#').flatMap(({ text, place }) =>
        [...text.matchAll(options)].map(([, name = '']) => ({ name, place })),
      ),
    ])
    .filter(({ name }) => name !== '' && !name.includes('${'));
}

function parse(project: JavaProject, resource: Resource, report: Report) {
  const { file } = resource;
  try {
    const root = parseDocument(readXmlText(join(project.folder, file)), file);
    return { resource, root, namespace: root.attributes.namespace ?? '', fault: undefined };
  } catch (error) {
    if (!(error instanceof TybatisError)) throw error;
    const namespace = /<mapper\s[^>]*?namespace\s*=\s*["']([^"']+)/.exec(withoutComments(project.readText(file)))?.[1];
    const fault = report.add('fault', 'Mapper XML', { file, line: error.line ?? 1 }, error.reason);
    return { resource, root: undefined, namespace: namespace ?? '', fault };
  }
}

/** What each file declares and names. Whether it compiles is found later, by loading it. */
export function readMapperFiles(project: JavaProject, resources: readonly Resource[], report: Report): MapperFile[] {
  const files = resources.map((resource) => parse(project, resource, report));
  const fragments = new Map<string, XmlElement[]>();
  for (const { root, namespace } of files) {
    for (const fragment of childrenOf(root, 'sql')) {
      const id = fullId(namespace, fragment.attributes.id ?? '');
      fragments.set(id, [...(fragments.get(id) ?? []), fragment]);
    }
  }

  function statementOf(element: XmlElement, namespace: string): XmlStatement {
    const reached = new Map([[element, namespace]]);
    for (const [holder, within] of reached) {
      for (const { attributes } of descendantsOf(holder).filter(({ name }) => name === 'include')) {
        const id = [namespace, within]
          .map((each) => fullId(each, attributes.refid ?? ''))
          .find((x) => fragments.has(x));
        for (const fragment of fragments.get(id ?? '') ?? []) reached.set(fragment, id?.replace(/\.[^.]*$/, '') ?? '');
      }
    }
    const { id = '', resultType, resultMap, parameterType } = element.attributes;
    return {
      id: fullId(namespace, id),
      kind: element.name as XmlStatement['kind'],
      resultType,
      resultMap: resultMap && fullId(namespace, resultMap),
      parameterType,
      expressions: [...reached.keys()].flatMap((each) => [each, ...descendantsOf(each)]).flatMap(ownExpressions),
      place: element.location,
    };
  }

  return files.map((file) => {
    const elements = (file.root ? descendantsOf(file.root) : []).filter(({ name }) => name !== 'cache');
    const statics = elements
      .flatMap(ownExpressions)
      .flatMap(({ text, place }) => [...text.matchAll(/@([\w.$]+)@/g)].map(([, name = '']) => ({ name, place })));
    return {
      ...file,
      statements: childrenOf(file.root)
        .filter(({ name }) => KINDS.has(name))
        .map((element) => statementOf(element, file.namespace)),
      typeNames: [...namesIn(elements, TYPE_ATTRIBUTES), ...statics],
      handlerNames: namesIn(elements, ['typeHandler']),
      staticNames: new Set(statics.map(({ name }) => name)),
    };
  });
}
