import type { Conversion } from '../conversion.js';
import type { JavaType } from '../java/model.js';
import { callOf } from './code.js';
import { filesOf, type Member, PLUS_METHODS, works } from './plan-mapper.js';
import type { MemberWriter } from './write-members.js';

/** Methods that have a statement of their own in Java, and the one that they run here. */
const BORROWED: Readonly<Record<string, string>> = {
  selectBatchIds: 'selectByIds',
  deleteBatchIds: 'deleteByIds',
  selectByMap: 'selectList',
  deleteByMap: 'delete',
  selectObjs: 'selectMaps',
  selectMapsPage: 'selectMaps',
};

/** Those of them that would run other SQL than Java's, since the mapper replaces one of the two statements. */
function misdirected(conversion: Conversion, type: JavaType, members: readonly Member[]): [string, object[]][] {
  const written = filesOf(conversion, type).flatMap(({ statements }) => statements);
  const placeOf = (name: string) =>
    written.find(({ id }) => id.endsWith(`.${name}`))?.place ??
    members.find((member) => member.name === name && member.annotated)?.overloads[0]?.method.place;
  return Object.entries(BORROWED).flatMap(([name, borrowed]) => {
    const place = placeOf(name) ?? placeOf(borrowed);
    if (!place || members.some((member) => member.name === name && works(member))) return [];
    const cause = placeOf(name) ? 'its statement is replaced' : `it would run the mapper's own ${borrowed} statement`;
    const message = `${type.name}.${name} of BaseMapper is not converted: ${cause}. Declare the method to use it.`;
    return [
      [name, [{ notConverted: conversion.report.add('todo', 'Mapper methods', place, message), overrides: true }]],
    ];
  });
}

/** BaseMapper's own methods stay as they are. Their Java overloads that have no statement fail when they are called. */
export function unportedOverloads(
  conversion: Conversion,
  type: JavaType,
  writer: MemberWriter,
  members: readonly Member[],
): string[] {
  const overloads = members
    .filter((member) => PLUS_METHODS.has(member.name) && !works(member))
    .map((member) => [member.name, writer.overloadsOf(member, true)] as const)
    .filter(([, each]) => each.length > 0);
  const entries = [...overloads, ...misdirected(conversion, type, members)];
  if (entries.length === 0) return [];
  return [callOf(writer.support('plus-mapper', 'UnportedOverloads'), Object.fromEntries(entries))];
}
