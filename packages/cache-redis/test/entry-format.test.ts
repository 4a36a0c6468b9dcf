import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { fuzzRuns } from '../../../tests/support/fuzz-runs.js';
import { decodeEntry, digestOf, encodeEntry } from '../src/entry-format.js';

const runs = fuzzRuns(200);
const digest = digestOf('key');
const entryOf = (row) => ({
  version: 'v',
  storedAt: 1,
  resultSets: [{ columns: [{ name: 'a', type: 'unknown' }], rows: [row] }],
});
const stored = (row) => Buffer.from(encodeEntry(digest, entryOf(row)));
const bytes = fc.uint8Array().map((array) => Buffer.from(array));
const codeUnits = fc.array(fc.nat(0xffff)).map((codes) => String.fromCharCode(...codes));
const values = fc.anything({
  withNullPrototype: true,
  maxDepth: 3,
  values: [
    fc.constantFrom(null, undefined, true, -0, Number.NaN),
    fc.double(),
    fc.bigInt(),
    fc.date(),
    bytes,
    codeUnits,
  ],
});

it('always decodes format 1', () => {
  const literal =
    '1:deb32759fad788a791f6678ef4791e98fb4c4327647a2756f5cf790641d086be:{"object":[["version","v"],["storedAt",1],["resultSets",[{"object":[["columns",[{"object":[["name","a"],["type","unknown"]]}]],["rows",[[null,"é",true,1.5,{"number":"-0"},{"number":"NaN"},{"number":"-Infinity"},{"bigint":"18446744073709551616"},{"buffer":"aGk="},{"date":"5"},[{"object":[["a",{"undefined":true}]]}],{"bare":[]}]]]]}]]]}';
  expect(decodeEntry(digest, Buffer.from(literal))).toStrictEqual(
    entryOf([
      null,
      'é',
      true,
      1.5,
      -0,
      Number.NaN,
      -Infinity,
      2n ** 64n,
      Buffer.from('hi'),
      new Date(5),
      [{ a: undefined }],
      Object.create(null),
    ]),
  );
});

it('gives back what was stored', () => {
  const roundTrip = (row) => {
    expect(decodeEntry(digest, stored(row))).toStrictEqual(entryOf(row));
  };
  fc.assert(fc.property(fc.array(values), roundTrip), runs);
});

it('takes any changed byte, cut or other key for a miss', () => {
  const damage = (value, place, bits) => {
    const damaged = stored([value]);
    expect(decodeEntry(digestOf('other'), damaged)).toBeUndefined();
    expect(decodeEntry(digest, damaged.subarray(0, place % damaged.length))).toBeUndefined();
    damaged[place % damaged.length] ^= bits;
    expect(decodeEntry(digest, damaged)).toBeUndefined();
  };
  fc.assert(fc.property(values, fc.nat(), fc.integer({ min: 1, max: 255 }), damage), runs);
  expect(decodeEntry(digest, stored([]).fill('2', 0, 1))).toBeUndefined();
});

it('takes bytes that are no entry for a miss, even under a right checksum', () => {
  const decode = (body) => {
    const header = `1:${createHash('sha256').update(digest).update(body).digest('hex')}:`;
    expect(decodeEntry(digest, body)).toBeUndefined();
    expect(decodeEntry(digest, Buffer.concat([Buffer.from(header), body]))).toBeUndefined();
  };
  const json = fc.json().map((text) => Buffer.from(text));
  fc.assert(fc.property(fc.oneof(bytes, json), decode), runs);
});

it('keeps __proto__ as a name', () => {
  const [value] = decodeEntry(digest, stored([JSON.parse('{"__proto__":{"a":1}}')])).resultSets[0].rows[0];
  expect(Object.getPrototypeOf(value)).toBe(Object.prototype);
  expect(Object.entries(value)).toEqual([['__proto__', { a: 1 }]]);
});

it('stores nothing that would come back changed', () => {
  const cycle = [];
  cycle.push(cycle);
  for (const value of [new Map(), new (class Point {})(), Symbol(), cycle]) {
    expect(encodeEntry(digest, entryOf([value]))).toBeUndefined();
  }
});

it('tells lone surrogates apart', () => {
  expect(new Set(['\ud800', '\ud801', '\ufffd'].map(digestOf)).size).toBe(3);
});
