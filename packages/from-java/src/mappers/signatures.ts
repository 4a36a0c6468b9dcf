import type { StatementKind } from '@tybatis/core';
import type { XmlStatement } from '../app/model.js';
import { isSortedSet } from '../classes/jdk-types.js';
import type { Conversion } from '../conversion.js';
import { type JavaParameter, simpleName, type TypeRef } from '../java/model.js';
import { AnnotationValues, Unusable } from './annotation-values.js';
import type { Method } from './mapper-methods.js';
import { isPrimitive, itemOf, type Kind, kindOf } from './type-kinds.js';

/** What a method returns, whatever its statement. */
export interface Result {
  readonly shape: 'void' | 'one' | 'list' | 'set' | 'map' | 'cursor' | 'page';
  /** The type of one result. */
  readonly item: TypeRef | undefined;
  readonly mapKey?: string;
}

/** How one Java method calls its statement. See templates/java-method.ts. */
export interface Signature {
  readonly names: readonly (string | readonly string[])[] | undefined;
  readonly unnamed: readonly number[] | undefined;
  readonly varargs: number | undefined;
  readonly returns: Result['shape'] | 'sortedSet' | 'primitive' | 'count' | 'matched';
  /** The position of the argument that asks for a page, or `map` if the one argument is a Map, which may hold one. */
  readonly page: number | 'map' | undefined;
  readonly as: Kind | undefined;
  readonly mapKey: string | undefined;
}

/** What a signature needs to know of its statement. */
export interface Target {
  readonly kind: StatementKind;
  /** Its SQL, or the expressions in it. */
  readonly text: string;
  readonly xml?: XmlStatement;
}

/** MyBatis-Plus's `Constants`, which `@Param` often names. */
const PLUS_NAMES = new Map([
  ['WRAPPER', 'ew'],
  ['ENTITY', 'et'],
  ['COLL', 'coll'],
  ['COLLECTION', 'collection'],
  ['LIST', 'list'],
  ['ARRAY', 'array'],
  ['COLUMN_MAP', 'cm'],
]);

/** The result types in XML that already give what a Java type of each kind asks for. */
const SAME_TYPES: Partial<Record<Kind, RegExp>> = {
  boolean: /^_?boolean$/i,
  integer: /^_?(int|integer|long|short|byte)$/i,
  number: /^_?(double|float)$/i,
  string: /^_?(string|char|character|uuid)$/i,
};

export function resultOf(conversion: Conversion, method: Method): Result {
  const { returns, parameters, owner } = method;
  const kind = kindOf(conversion, returns);
  if (kind === 'void') {
    const handler = parameters.find(({ type }) => kindOf(conversion, type) === 'handler');
    return { shape: 'void', item: handler?.type.args[0] };
  }
  const [mapKey] = kind === 'map' ? AnnotationValues.all(conversion, owner, method, 'MapKey') : [];
  if (mapKey) return { shape: 'map', item: itemOf(returns), mapKey: mapKey.text('value') };
  if (kind === 'page' || kind === 'helperPage') return { shape: 'page', item: itemOf(returns) };
  if (kind === 'list' || kind === 'set' || kind === 'cursor') return { shape: kind, item: itemOf(returns) };
  return { shape: 'one', item: kind === 'optional' ? itemOf(returns) : returns };
}

/** Java asks for a page that is no argument with PageHelper's `startPage`. Here it is one more argument. */
export function takesExtraPage(conversion: Conversion, { returns, parameters }: Method): boolean {
  const isAsked = parameters.some(({ type }) => ['page', 'bounds'].includes(kindOf(conversion, type)));
  return kindOf(conversion, returns) === 'helperPage' && !isAsked && !parameters.at(-1)?.isVarargs;
}

function givenName(conversion: Conversion, { owner }: Method, parameter: JavaParameter): string | undefined {
  const annotation = parameter.annotations.find(({ name }) =>
    /^(org\.apache\.ibatis\.annotations\.)?Param$/.test(name),
  );
  if (!annotation) return undefined;
  const { value } = annotation.values;
  const isForeign = conversion.sources.constantOf(value, owner) === undefined;
  const known = isForeign && (value?.kind === 'member' || value?.kind === 'name') && PLUS_NAMES.get(value.name);
  return known || new AnnotationValues(conversion, owner, annotation).text('value');
}

/** As MyBatis's ParamNameResolver. Java may be compiled with real names or without, so both kinds answer. */
function namesOf(conversion: Conversion, method: Method, unnamed: number[], text: string): Signature['names'] {
  const named = method.parameters
    .map((parameter, position) => ({ parameter, position }))
    .filter(({ position }) => !unnamed.includes(position))
    .map((each) => ({ ...each, given: givenName(conversion, method, each.parameter) }));
  const isLone = named.length === 1 && named[0]?.given === undefined;
  const isCollection = ({ type, isVarargs }: JavaParameter): boolean =>
    isVarargs || ['list', 'set'].includes(kindOf(conversion, type));
  if (named.length === 0 || (isLone && !named.some(({ parameter }) => isCollection(parameter)))) return undefined;
  const isNumbered = conversion.app.settings.useActualParamName === 'false';
  return named.map(({ parameter, position, given }, i) => {
    if (given !== undefined) return given;
    const others = [
      ...(isLone ? ['list', 'collection', 'array'] : []),
      ...(/\barg\d/.test(text) ? [`arg${position}`] : []),
      ...(isNumbered ? [String(i)] : []),
    ];
    const names = [...new Set([parameter.name, ...others])].filter(
      (name) => !named.some((each) => each.given === name),
    );
    return names.length === 1 ? (names[0] as string) : names;
  });
}

function sortedSetOf(conversion: Conversion, { returns, place }: Method): 'sortedSet' {
  if (['string', 'integer', 'number', 'boolean', 'date'].includes(kindOf(conversion, itemOf(returns))))
    return 'sortedSet';
  const item = simpleName(itemOf(returns).name);
  throw new Unusable(place, `it returns a sorted set, and the order of ${item} is not carried over.`, 'todo');
}

function returnsOf(conversion: Conversion, method: Method, { shape }: Result, target: Target): Signature['returns'] {
  if (target.kind === 'select' && isSortedSet(method.returns)) return sortedSetOf(conversion, method);
  if (target.kind === 'select') return isPrimitive(method.returns) ? 'primitive' : shape;
  const kind = kindOf(conversion, method.returns);
  if (kind === 'void') return 'void';
  if (kind === 'boolean') return 'matched';
  if (kind === 'integer') return 'count';
  const type = simpleName(method.returns.name);
  throw new Unusable(method.place, `it returns ${type}, and its ${target.kind} statement can only give a count.`);
}

export function signatureOf(conversion: Conversion, method: Method, target: Target): Signature {
  const result = resultOf(conversion, method);
  const returns = returnsOf(conversion, method, result, target);
  const kinds = method.parameters.map(({ type }) => kindOf(conversion, type));
  const unnamed = kinds.flatMap((kind, i) => (kind === 'bounds' || kind === 'handler' ? [i] : []));
  if (takesExtraPage(conversion, method)) unnamed.push(kinds.length);
  const pageAt = kinds.includes('page') ? kinds.indexOf('page') : undefined;
  const itemKind = result.item && target.kind === 'select' ? kindOf(conversion, result.item) : 'any';
  const needsConversion = target.xml && SAME_TYPES[itemKind]?.test(simpleName(target.xml.resultType ?? '')) === false;
  const names = namesOf(conversion, method, unnamed, target.text);
  const mayHoldPage = conversion.app.usesMybatisPlus && !names && kinds.join() === 'map';
  return {
    names,
    unnamed: unnamed.length > 0 ? unnamed : undefined,
    varargs: method.parameters.at(-1)?.isVarargs ? kinds.length - 1 : undefined,
    returns,
    page:
      returns === 'page' ? (pageAt ?? kinds.length) : returns === 'list' ? (mayHoldPage ? 'map' : pageAt) : undefined,
    as: needsConversion && returns !== 'map' && returns !== 'cursor' ? itemKind : undefined,
    mapKey: result.mapKey,
  };
}
