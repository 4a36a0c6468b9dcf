import type { Conversion } from '../conversion.js';
import { type JavaType, simpleName } from '../java/model.js';
import { type Export, TsModule } from '../output/ts-module.js';
import { objectOf, quote } from '../output/typescript-text.js';
import { type FillValue, readFills } from './read-fills.js';

const TOPIC = 'Filled columns';
const ADVICE = 'Give open() a fill function.';

function rulesOf({ sources, report }: Conversion, handler: JavaType, name: string): string {
  const method = handler.methods.find((each) => each.name === name);
  const { place } = method ?? handler;
  const { values, isPartial } = readFills(sources, handler, method);
  const subject = `${handler.name}.${name}`;
  const todo = (message: string): string => quote(report.add('todo', TOPIC, place, `${subject} ${message} ${ADVICE}`));
  function ruleOf(property: string, value: FillValue): string {
    if (value.kind === 'user')
      return objectOf({ skip: todo(`sets ${property} from the user. It is left as it is, as with nobody logged in.`) });
    if (value.kind === 'other')
      return objectOf({ fail: todo(`sets ${property} in a way that is not carried over, so that write fails.`) });
    const always = name === 'updateFill' ? ' An update always sets it, also where the entity holds a value.' : '';
    const what = value.kind === 'constant' ? 'a constant' : 'the current time';
    report.add('note', TOPIC, place, `${subject} sets ${property} to ${what}, which is carried over.${always}`);
    if (value.kind !== 'constant') return value.kind === 'now' ? '() => new Date()' : '() => Date.now()';
    return `() => ${typeof value.value === 'string' ? quote(value.value) : value.value}`;
  }
  const rules = Object.fromEntries([...values].map(([property, value]) => [property, ruleOf(property, value)]));
  if (isPartial) rules['*'] = objectOf({ fail: todo('may set other fields too, so a write that fills one fails.') });
  return objectOf(rules, 12);
}

/** `fills.ts`: what is carried over of the MetaObjectHandler. With no handler, as in Java, nothing is filled. */
export function writeFills(conversion: Conversion, module: string | undefined): Export {
  const { sources, output, report } = conversion;
  const handlers = sources.types.filter(
    (type) =>
      type.kind === 'class' &&
      !type.modifiers.includes('abstract') &&
      sources.ancestorsOf(type).some(({ ref }) => simpleName(ref.name) === 'MetaObjectHandler'),
  );
  const handler = handlers.find(({ place }) => place.file.startsWith(`${module}/`)) ?? handlers[0];
  for (const other of handlers.filter((each) => each !== handler))
    report.add('todo', TOPIC, other.place, `${other.name} is not carried over, since ${handler?.name} is. ${ADVICE}`);
  const rules = {
    INSERT: handler ? rulesOf(conversion, handler, 'insertFill') : '{}',
    UPDATE: handler ? rulesOf(conversion, handler, 'updateFill') : '{}',
  };
  const anonymous = handler
    ? undefined
    : sources.types
        .flatMap(({ methods }) => methods)
        .find(({ returns }) => simpleName(returns.name) === 'MetaObjectHandler');
  if (anonymous) {
    const message = `The MetaObjectHandler of ${anonymous.name} is not carried over. ${ADVICE}`;
    const fail = quote(report.add('todo', TOPIC, anonymous.place, message));
    rules.INSERT = rules.UPDATE = objectOf({ '*': objectOf({ fail }) });
  }
  const file = new TsModule('fills.ts', ['fills']);
  file.add(`export const fills: ${file.type(output.support('fill', 'FillRules'))} = ${objectOf(rules, 40)};`);
  output.add(file.path, file);
  return { from: file.path, name: 'fills' };
}
