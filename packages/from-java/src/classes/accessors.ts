import { capitalized } from '../java/first-letter.js';
import { annotationOf, type Expression, type JavaMethod } from '../java/model.js';
import { docComment, identifier, indent, memberName, quote } from '../output/typescript-text.js';
import { addFieldType, type Draft, declaredType, failure } from './draft.js';
import { entitiesUnder } from './entities.js';
import { isColumn } from './entity-columns.js';
import { returnedName } from './enum-values.js';
import { isStatic, lineageOf, ownFields, ownName, propertyOf, type SeenField } from './lineage.js';
import { resultOf, translate } from './translate.js';
import { access, assigned, attempt, helper, kindOf, variable } from './values.js';

const GETTERS = 'Getters and methods';
const SETTERS = 'Setters';

const block = (head: string, statement: string): string => `${head} {\n${indent(`${statement};`)}\n}`;

/** The field that a setter assigns its parameter to, if that is all it does. */
function assignedName({ body, parameters }: JavaMethod): string | undefined {
  const [first, ...rest] = body?.statements() ?? [];
  const step = first?.kind === 'expression' && rest.every(({ kind }) => kind === 'return') ? first.value : undefined;
  if (step?.kind !== 'binary' || step.operator !== '=') return undefined;
  return step.right.kind === 'name' && step.right.name === parameters[0]?.name ? ownName(step.left) : undefined;
}

/** The value in `if (name == null) name = value; return name;`. */
function lazyValue({ body }: JavaMethod, name: string): Expression | undefined {
  const [check, last, more] = body?.statements() ?? [];
  if (check?.kind !== 'if' || check.no.length > 0 || last?.kind !== 'return' || more) return undefined;
  const { test, yes } = check;
  const sides = test.kind === 'binary' && test.operator === '==' ? [test.left, test.right] : [];
  const isNullTest =
    sides.some((side) => ownName(side) === name) &&
    sides.some((side) => side.kind === 'literal' && side.value === null);
  const step = yes.length === 1 && yes[0]?.kind === 'expression' ? yes[0].value : undefined;
  const isAssigned = step?.kind === 'binary' && step.operator === '=' && ownName(step.left) === name;
  return isNullTest && isAssigned && ownName(last.value) === name ? step.right : undefined;
}

/** Lets a field be read and written by its JavaBean name too, as MyBatis does. */
function writeAlias(draft: Draft, property: string, { field, type: ref }: SeenField): void {
  const { sources } = draft.conversion;
  const hasIt = (type: Draft['type']): boolean => type.fields.some(({ name }) => name === property);
  const isRelated = (type: Draft['type']): boolean =>
    lineageOf(sources, type).includes(draft.type) || lineageOf(sources, draft.type).includes(type);
  if (draft.fieldTypes.has(property) || sources.types.some((type) => hasIt(type) && isRelated(type))) return;
  const [name, type, target] = [memberName(property), declaredType(draft, ref), access('this', field.name)];
  const getter = block(`get ${name}(): ${type}`, `return ${target}`);
  if (!draft.methods.includes(getter))
    draft.methods.push(getter, block(`set ${name}(value: ${type})`, `${target} = value`));
  addFieldType(draft, property, ref);
}

function writeLombokAliases(draft: Draft, used: ReadonlySet<string>): void {
  const { type } = draft;
  for (const field of ownFields(type)) {
    if (!['Data', 'Getter', 'Setter', 'Value'].some((name) => annotationOf(type, name) ?? annotationOf(field, name)))
      continue;
    const isFlag = field.type.name === 'boolean' && /^is\P{Ll}/u.test(field.name);
    const property = propertyOf(isFlag ? field.name : `get${capitalized(field.name)}`) as string;
    // Columns find a field whatever its case, so only an expression needs `UName` for `uName`.
    if (property !== field.name && (isFlag || used.has(property)))
      writeAlias(draft, property, { field, owner: type, type: field.type });
  }
}

function writeSetters(draft: Draft, used: ReadonlySet<string>): void {
  const { conversion, type, fields } = draft;
  const withLogic: JavaMethod[] = [];
  for (const method of type.methods) {
    const property = /^set./.test(method.name) && propertyOf(method.name);
    if (!property || isStatic(method) || method.parameters.length !== 1 || !method.body) continue;
    const name = assignedName(method);
    const seen = fields.find(({ field }) => field.name === name);
    if (!seen) withLogic.push(method);
    else if (property.toLowerCase() !== name?.toLowerCase() || (property !== name && used.has(property)))
      writeAlias(draft, property, seen);
  }
  const trims = withLogic.filter(({ body }) =>
    /^\{?\s*this\.\w+ = (\w+) == null \? null : \1\.trim\(\);\s*\}?$/.test(body?.text.trim() ?? ''),
  );
  const note = (methods: readonly JavaMethod[], what: string): void => {
    const names = methods.map(({ name }) => name).join(', ');
    if (methods[0]) conversion.report.add('note', SETTERS, methods[0].place, `In ${type.name}, ${what}: ${names}.`);
  };
  note(trims, 'text is kept as it is given, where these setters trim it');
  note(
    withLogic.filter((method) => !trims.includes(method)),
    'fields are plainly assigned, without the logic of these setters',
  );
}

/** A getter that has logic, and the name of a field. */
function writeFieldGetter(draft: Draft, method: JavaMethod, seen: SeenField, isUsed: boolean): void {
  const { conversion, type } = draft;
  const { name } = seen.field;
  const lazy = lazyValue(method, name);
  const start = lazy && attempt(() => assigned(draft, translate({ ...draft, isStatic: true }, lazy), seen.type));
  if (start) return void draft.starts.set(name, start);
  const isWritten = entitiesUnder(conversion).has(type) && isColumn(conversion, seen.owner, seen.field);
  const subject = `${type.name}.${method.name}()`;
  if (!isUsed && !isWritten)
    return void conversion.report.add(
      'note',
      GETTERS,
      method.place,
      `${subject} has logic that no mapper uses. The field is read as it is.`,
    );

  const locals = new Map([[`this.${name}`, variable(conversion, 'held', seen.type)]]);
  const code = attempt(() => assigned(draft, resultOf({ ...draft, locals }, method), seen.type));
  if (code)
    return void draft.setup.push(
      `${helper(draft, 'readThrough')}(this, ${quote(name)}, (held) => (${code}) as this[${quote(name)}]);`,
    );
  const message = `${subject} is not carried over, and ${isWritten ? 'the column gets the field as it is' : `a mapper may read ${name} through it`}.`;
  const located = conversion.report.add('todo', GETTERS, method.place, message);
  // Crud reads every column's field, so one that fails would take the whole entity with it.
  if (!isWritten) draft.setup.push(`${helper(draft, 'failOnRead')}(this, ${quote(name)}, ${quote(located)});`);
}

function writeMethod(draft: Draft, method: JavaMethod, isOverloaded: boolean, writtenAs = method.name): void {
  const { conversion, type } = draft;
  const shared = isStatic(method);
  const locals = new Map(
    method.parameters.map(({ name, type: ref }) => [name, variable(conversion, identifier(name), ref)]),
  );
  const isPlain = !isOverloaded && !method.parameters.some(({ isVarargs }) => isVarargs);
  const value = isPlain ? attempt(() => resultOf({ ...draft, locals, isStatic: shared }, method)) : undefined;
  const parameters = value
    ? method.parameters.map(({ name, type: ref }) => `${identifier(name)}: ${declaredType(draft, ref, shared)}`)
    : method.parameters.length > 0
      ? ['..._args: unknown[]']
      : [];
  const message = `${type.name}.${method.name}() is not carried over, and a mapper may call it.`;
  const head = `${shared ? 'static ' : ''}${memberName(writtenAs)}(${parameters.join(', ')}): ${declaredType(draft, method.returns, shared)}`;
  draft.methods.push(
    [
      ...docComment(method.doc),
      block(head, `return ${value?.code ?? failure(draft, GETTERS, method.place, message)}`),
    ].join('\n'),
  );
}

function writeInstanceMethod(draft: Draft, method: JavaMethod, isOverloaded: boolean): void {
  const { conversion, type, fields, usage } = draft;
  const { name, parameters } = method;
  const fieldNamed = (wanted: string | undefined): SeenField | undefined =>
    fields.find(({ field }) => field.name === wanted);
  const property =
    parameters.length > 0
      ? undefined
      : type.kind === 'record' && fieldNamed(name)
        ? name
        : /^(?:get|is)./.test(name)
          ? propertyOf(name)
          : undefined;
  const isRead = property !== undefined && usage.names.has(property);
  const seen = fieldNamed(property);
  // Beside a field that is no boolean, `isName()` is a method of its own.
  if (seen && (!name.startsWith('is') || name === property || kindOf(conversion, seen.type) === 'boolean')) {
    if (returnedName(method) !== property) writeFieldGetter(draft, method, seen, isRead || usage.calls.has(name));
  } else if (!fieldNamed(name)) {
    if (usage.names.has(name) || (isRead && !seen)) writeMethod(draft, method, isOverloaded);
  } else {
    // A class cannot have a method and a field of one name here.
    if (isRead && !seen) writeMethod(draft, method, false, `get${capitalized(property)}`);
    if (!usage.calls.has(name) || returnedName(method) === name) return;
    const message = `A mapper may call ${type.name}.${name}(), which a field of that name hides. Rename one of them.`;
    const located = conversion.report.add('todo', GETTERS, method.place, message);
    draft.setup.push(`${helper(draft, 'failOnRead')}(this, ${quote(name)}, ${quote(located)});`);
  }
}

/** The class's own methods, and the default ones of the interfaces that it is first to implement. */
function methodsOf({ conversion: { sources }, type }: Draft): JavaMethod[] {
  const base = sources.find(type.superclass?.name ?? '');
  const inherited = base ? lineageOf(sources, base) : [];
  const interfaces = lineageOf(sources, type).filter(
    (each) => each !== type && each.kind === 'interface' && !inherited.includes(each),
  );
  const defaults = interfaces
    .flatMap(({ methods }) => methods)
    .filter((method) => !isStatic(method) && !type.methods.some(({ name }) => name === method.name));
  return [...type.methods, ...defaults].filter(({ body }) => body);
}

/** Carries over what mappers may use of a class's methods. Core finds `getName()` for `name`, and the reverse. */
export function writeAccessors(draft: Draft): void {
  const used = draft.usage.names;
  writeLombokAliases(draft, used);
  writeSetters(draft, used);

  const methods = methodsOf(draft);
  for (const method of methods) {
    const { name, parameters } = method;
    const rivals = methods.filter((each) => each.name === name && isStatic(each) === isStatic(method));
    // Beside overloads that take arguments, the one that takes none is what a mapper reads.
    const chosen = rivals.find((each) => each.parameters.length === 0) ?? rivals[0];
    if (chosen !== method || method.returns.name === 'void') continue;
    const isOverloaded = rivals.length > 1 && parameters.length > 0;
    if (isStatic(method)) {
      if (used.has(`@${name}`) && !/^(?:name|length|prototype)$/.test(name)) writeMethod(draft, method, isOverloaded);
      continue;
    }
    if (!/^(?:toString|equals|hashCode|get|put|size|keys|values)$/.test(name))
      writeInstanceMethod(draft, method, isOverloaded);
  }
}
