import { type JavaMethod, type JavaProject, type JavaType, simpleName } from '../java/model.js';
import { isLibraryJsonHandler } from './json-libraries.js';
import { type Held, ValueFlow } from './value-flow.js';

/** Bases that do nothing to a value themselves. */
const PLAIN_BASE = /^(?:(?:Base|AbstractJson|BaseJson|IJson)?TypeHandler|Serializable|Object)$/;
/** Settings under which the stored keys are not the fields' names. */
const RESHAPES = /NamingStrateg|NamingPolicy|DefaultTyping|WriteClassName|(?:Name|Value|Property\w*)Filter|ROOT_VALUE/;
/** A utility class has these for dates. In a handler they may do anything. */
const OWN_SERIALIZERS = /add(?:Des|S)erializer|registerType\w*Adapter|addMixIn/;

/** What MyBatis passes to each of a handler's methods, and what the method must give. */
const ENTRIES = new Map<string, { args: readonly Held[]; gives: Held | 'stored' }>([
  ['setParameter', { args: ['jdbc', 'other', 'value', 'other'], gives: 'stored' }],
  ['setNonNullParameter', { args: ['jdbc', 'other', 'value', 'other'], gives: 'stored' }],
  ['getResult', { args: ['jdbc', 'other'], gives: 'value' }],
  ['getNullableResult', { args: ['jdbc', 'other'], gives: 'value' }],
]);
/** The same for what MyBatis-Plus's bases call. */
const JSON_ENTRIES: typeof ENTRIES = new Map([
  ...ENTRIES,
  ['toJson', { args: ['value'], gives: 'text' }],
  ['parse', { args: ['text'], gives: 'value' }],
  ['parseJson', { args: ['text'], gives: 'value' }],
]);

const signatureOf = ({ name, parameters }: JavaMethod): string =>
  `${name}(${parameters.map(({ type }) => (/^(?:int|String|\w*Statement|ResultSet)$/.exec(simpleName(type.name)) ?? [''])[0])})`;

/** Whether all that a handler stores is its value as JSON, and all that it gives is the stored JSON, parsed. */
export function isJsonHandler(project: JavaProject, type: JavaType): boolean {
  const ancestors = project.sources.ancestorsOf(type);
  const libraries = ancestors.filter((ancestor) => !ancestor.type).map(({ ref }) => ref.name);
  const inheritsJson = libraries.some(isLibraryJsonHandler);
  if (!libraries.every((name) => isLibraryJsonHandler(name) || PLAIN_BASE.test(simpleName(name)))) return false;
  const entries = inheritsJson || libraries.some((name) => name.includes('Json')) ? JSON_ENTRIES : ENTRIES;

  const family = [type, ...ancestors.flatMap((ancestor) => ancestor.type ?? [])];
  const flow = new ValueFlow(project.sources, type);
  const seen = new Set<string>();
  const proven = new Set<string>(inheritsJson ? ['reads', 'writes'] : []);
  for (const owner of family) {
    for (const method of owner.methods) {
      const entry = entries.get(method.name);
      if (!entry || !method.body || method.parameters.length !== entry.args.length) continue;
      if (method.modifiers.includes('private') || seen.has(signatureOf(method))) continue;
      seen.add(signatureOf(method));
      const { gives, hasStored } = flow.run(owner, method, entry.args);
      const isRight = entry.gives === 'stored' ? hasStored && gives === 'nothing' : gives === entry.gives;
      if (isRight) proven.add(entry.gives === 'value' ? 'reads' : 'writes');
      // Many leave the method for procedures empty.
      else if (gives !== 'nothing' || !signatureOf(method).includes('CallableStatement')) return false;
    }
  }
  const says = (pattern: RegExp) => (owner: JavaType) => pattern.test(project.readText(owner.place.file));
  return proven.size === 2 && ![...family, ...flow.visited].some(says(RESHAPES)) && !family.some(says(OWN_SERIALIZERS));
}
