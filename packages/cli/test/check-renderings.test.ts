import { Configuration, tag } from '@tybatis/core';
import { expect, test } from 'vitest';
import { renderingsOf } from '../src/branches/renderings.js';

const when = (test, ...body) => tag('if', { test }, ...body);

function render(...sql) {
  const configuration = new Configuration({
    mappers: [{ namespace: 'n', statements: [{ id: 's', kind: 'select', sql }] }],
  });
  return renderingsOf(configuration.getMappedStatement('s'), configuration);
}
const texts = (...sql) => render(...sql).renderings.map(({ sql }) => sql.replace(/\s+/g, ''));

test.each([
  ['a == null', 'a != null', ['A', 'B']],
  ['n == 1', 'n == 2', ['', 'A', 'B']],
  ['n > 5', 'n <= 5', ['A', 'B']],
  ['a != null', 'null != a', ['', 'AB']],
  ['a.b != null', 'a == null', ['', 'A', 'B']],
  ['ids.isEmpty()', 'ids.size() > 0', ['', 'A', 'B']],
  ["'x'.equals(s)", "s in {'y', 'z'}", ['', 'A', 'B']],
  ['a.has(b)', '!a.has(b)', ['A', 'B']],
  ['a != null or b != null', 'b != null', ['', 'A', 'AB']],
])('%s beside %s', (first, second, expected) => {
  expect(texts(when(first, 'A'), when(second, 'B')).sort()).toEqual(expected);
});

test('a <bind> inside a branch counts only where the branch is taken', () => {
  const bind = (value) => tag('bind', { name: 'first', value });
  const item = (name) => when(`${name} != null`, when('!first', ','), name, bind('false'));
  expect(texts(bind('true'), item('a'), item('b'), item('c'))).toEqual(
    expect.arrayContaining(['a,b,c', 'a', 'b', 'c']),
  );
  for (const text of texts(bind('true'), item('a'), item('b'), item('c'))) expect(text).toMatch(/^(\w(,\w)*)?$/);
});

test('the renderings are linear in the branches, and the first takes them all', () => {
  const { renderings } = render(...Array.from({ length: 40 }, (_, i) => when(`p${i} != null`, `#{p${i}}`)));
  expect(renderings).toHaveLength(42);
  expect(renderings[0].parameterMappings.map(({ property }) => property)).toEqual(
    [...Array(40).keys()].map((i) => `p${i}`),
  );
});

test('a branch that needs a third item leaves the statement unchecked', () => {
  const { unchecked } = render(tag('foreach', { collection: 'list', index: 'i' }, 'x', when('i == 5', 'y')));
  expect(unchecked).toContain('i == 5');
});
