import type { Conversion } from '../conversion.js';
import type { JavaMethod, JavaType } from '../java/model.js';
import { docComment, identifier, indent, listOf, memberName } from '../output/typescript-text.js';
import { writeAccessors } from './accessors.js';
import { type Draft, failure } from './draft.js';
import { classDecorators } from './entity-decorators.js';
import { containerOf } from './jdk-types.js';
import { fieldsOf } from './lineage.js';
import { usageOf } from './mapper-usage.js';
import { containerBaseOf, tsTypeOf } from './ts-types.js';
import { constructorCode, readPlainConstructor } from './write-constructor.js';
import { constantsCode, fieldsCode } from './write-fields.js';

/** Superclasses that add no data. */
const EMPTY_BASE = /^(?:java\.lang\.)?Object$|^com\.baomidou\..*\.(?:Abstract)?Model$|^Model$|\.RepresentationModel$/;

function baseOf({ conversion, module, type }: Draft): string | undefined {
  const { superclass: ref } = type;
  if (!ref || EMPTY_BASE.test(ref.name)) return undefined;
  const variables = new Set(type.typeParameters.map(({ name }) => name));
  const args = ref.args.map((arg) => tsTypeOf(conversion, module, arg, 'field', variables));
  const base = conversion.sources.find(ref.name);
  if (base) return module.value(conversion.need(base)) + (args.length > 0 ? `<${args.join(', ')}>` : '');
  const kind = containerOf(ref);
  if (kind === 'map') return `Map<${args[0] ?? 'string'}, ${args[1] ?? 'unknown'}>`;
  if (kind) return `${kind === 'set' ? 'Set' : 'Array'}<${args[0] ?? 'unknown'}>`;
  const message = `${type.name} extends ${ref.name}, which is not among the sources. Add the fields that it inherits.`;
  conversion.report.add('todo', 'Missing classes', type.place, message);
  return undefined;
}

/** Whether a `put` hands its key and value on as they are. */
function isPlainPut({ body, parameters }: JavaMethod): boolean {
  const [first, ...rest] = body?.statements() ?? [];
  const step = first?.kind === 'expression' || first?.kind === 'return' ? first.value : undefined;
  if (step?.kind !== 'call' || step.name !== 'put' || rest.some(({ kind }) => kind !== 'return')) return false;
  return step.args.every((arg, index) => arg.kind === 'name' && arg.name === parameters[index]?.name);
}

/** MyBatis fills a map through `put`, so one that changes keys or values decides what the results are. */
function checkPut(draft: Draft): void {
  const put = draft.type.methods.find(
    (method) => method.name === 'put' && method.parameters.length === 2 && !isPlainPut(method),
  );
  if (!put || containerBaseOf(draft.conversion, draft.type)?.kind !== 'map') return;
  const fails = failure(
    draft,
    'Getters and methods',
    put.place,
    `${draft.type.name}.put() has logic that is not carried over. Port it as set().`,
  );
  draft.methods.push(`set(_key: unknown, _value: unknown): this {\n  return ${fails};\n}`);
}

/** A class or a record. An interface, which a mapper may name for its constants, is written as a class of those. */
export function writeClass(conversion: Conversion, type: JavaType): void {
  const module = conversion.output.moduleOf(type);
  const draft: Draft = {
    conversion,
    module,
    type,
    locals: new Map(),
    fields: fieldsOf(conversion.sources, type),
    usage: usageOf(conversion, type),
    fieldTypes: new Map(),
    starts: new Map(),
    setup: [],
    methods: [],
  };
  const base = baseOf(draft);
  readPlainConstructor(draft);
  writeAccessors(draft);
  checkPut(draft);
  const aliasTypes = [...draft.fieldTypes];
  draft.fieldTypes.clear();
  const fields = fieldsCode(draft);
  for (const [name, code] of aliasTypes) draft.fieldTypes.set(name, code);
  const construction = constructorCode(draft, base !== undefined);

  const entries = [...draft.fieldTypes].map(([name, code]) => `${memberName(name)}: ${code}`);
  const opening = (): string =>
    `static fieldTypes: ${module.type(conversion.output.tybatis('core', 'FieldTypes'))} = {`;
  const members = [
    constantsCode(draft).join('\n'),
    entries.length > 0 ? listOf(opening(), entries, '};') : '',
    fields.join('\n'),
    ...construction,
    ...draft.methods,
  ].filter(Boolean);
  const variables = type.typeParameters.map(({ name }) => `${identifier(name)} = unknown`);
  const name = conversion.output.exportOf(type).name + (variables.length > 0 ? `<${variables.join(', ')}>` : '');
  const body = members.length > 0 ? `{\n${indent(members.join('\n\n'))}\n}` : '{}';
  module.add([
    ...docComment(type.doc),
    ...classDecorators(draft),
    `export class ${name}${base ? ` extends ${base}` : ''} ${body}`,
  ]);
}
