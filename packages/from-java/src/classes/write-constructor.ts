import { annotationOf } from '../java/model.js';
import { identifier, indent, listOf } from '../output/typescript-text.js';
import { assignmentsOf, type Constructor, constructorsOf } from './constructors.js';
import { addFieldType, type Draft, declaredType, failure } from './draft.js';
import { entitiesUnder } from './entities.js';
import { isPrimitive } from './jdk-types.js';
import { constructorCalls } from './mapper-usage.js';
import { containerBaseOf } from './ts-types.js';
import { access, variable } from './values.js';

const TOPIC = 'Constructors';

/** What the constructor without arguments assigns becomes the fields' initial values. */
export function readPlainConstructor(draft: Draft): void {
  const { type, conversion } = draft;
  const compact = type.constructors.find((each) => !constructorsOf(type).some(({ method }) => method === each));
  if (compact)
    conversion.report.add('todo', TOPIC, compact.place, `The compact constructor of ${type.name} is not carried over.`);
  const plain = constructorsOf(draft.type).find(({ parameters }) => parameters.length === 0);
  if (!plain?.method) return;
  const { values, isWhole } = assignmentsOf(draft, plain, []);
  for (const [name, code] of values) draft.starts.set(name, code);
  if (isWhole) return;
  const message = `The constructor of ${draft.type.name} does more than assign plain values, and that is not carried over.`;
  draft.conversion.report.add('todo', TOPIC, plain.method.place, message);
}

/** The constructor to which MyBatis would pass columns, if there is one. */
function usedConstructor({ conversion, type }: Draft, all: readonly Constructor[]): Constructor | undefined {
  const counts = [...(constructorCalls(conversion).get(type) ?? [])].filter((count) => count > 0);
  const isByFields = all.some(({ parameters }) => parameters.length === 0) || entitiesUnder(conversion).has(type);
  if (counts.length === 0 && (isByFields || containerBaseOf(conversion, type) || type.modifiers.includes('abstract')))
    return undefined;
  const fitting = all.filter(({ parameters }) => counts.length === 0 || counts.includes(parameters.length));
  const [longest] = fitting.toSorted((a, b) => b.parameters.length - a.parameters.length);
  const chosen = fitting.find(({ method }) => method && annotationOf(method, 'AutomapConstructor')) ?? longest;
  const names = ({ parameters }: Constructor): string => parameters.map(({ name }) => `${name},`).join(' ');
  if (chosen && fitting.some((each) => !names(chosen).startsWith(names(each)))) {
    const message = `Of the constructors of ${type.name}, only the one that takes ${names(chosen)} is carried over.`;
    conversion.report.add(counts.length > 0 ? 'todo' : 'note', TOPIC, type.place, message);
  }
  return chosen;
}

/** The class's constructor, if it needs one. Every argument may be left out, so `new Class()` always works. */
export function constructorCode(draft: Draft, hasBase: boolean): string[] {
  const { conversion, type } = draft;
  const all = constructorsOf(type);
  const used = usedConstructor(draft, all);
  const parameters = (used?.parameters ?? []).map((parameter) => ({ ...parameter, local: identifier(parameter.name) }));
  // With defaults its length is 0, which tells core to fill the fields unless a result map names arguments.
  const prefersFields = all.some((each) => each.parameters.length === 0) || entitiesUnder(conversion).has(type);
  const list = parameters.map(({ local, type: ref }) => {
    const declared = declaredType(draft, ref) + (isPrimitive(ref) ? ' | null' : '');
    return prefersFields ? `${local}: ${declared} | undefined = undefined` : `${local}?: ${declared}`;
  });
  const body: string[] = [];
  if (used && parameters.length > 0) {
    const args = parameters.map(({ local, type: ref }) => variable(conversion, local, ref));
    const { values, isWhole } = assignmentsOf(draft, used, args);
    const anyGiven = `[${parameters.map(({ local }) => local).join(', ')}].some((given) => given !== undefined)`;
    const message = `The constructor of ${type.name} does more than assign its arguments, and is not carried over.`;
    if (!isWhole) body.push(`if (${anyGiven})\n  ${failure(draft, TOPIC, used.method?.place ?? type.place, message)};`);
    for (const [name, code] of isWhole ? values : []) {
      const words = new Set(
        code.startsWith("'") && code.endsWith("'") && !code.includes(' + ') ? [] : code.split(/[^\p{ID_Continue}$]+/u),
      );
      const given = parameters
        .filter(({ local }) => words.has(local))
        .map(({ local, type: ref }) => (isPrimitive(ref) ? `${local} != null` : `${local} !== undefined`));
      body.push(`if (${given.join(' && ') || anyGiven}) ${access('this', name)} = ${code};`);
    }
    for (const { name, type: ref } of parameters) if (!draft.fieldTypes.has(name)) addFieldType(draft, name, ref);
  }
  body.push(...draft.setup);
  if (body.length + list.length === 0) return [];
  return [`${listOf('constructor(', list, ') {')}\n${indent([...(hasBase ? ['super();'] : []), ...body])}\n}`];
}
