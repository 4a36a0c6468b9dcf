import { annotationOf, type JavaField, type JavaSources, type JavaType, simpleName } from '../java/model.js';

/** The field that a method returns, if that is all it does. */
export function returnedField(type: JavaType, methodName: string): JavaField | undefined {
  const method = type.methods.find(({ name, parameters }) => name === methodName && parameters.length === 0);
  const [only, other] = method?.body?.statements() ?? [];
  const value = only?.kind === 'return' && !other ? only.value : undefined;
  const isOwn =
    value?.kind === 'name' ||
    (value?.kind === 'member' && value.target.kind === 'name' && value.target.name === 'this');
  return isOwn ? type.fields.find(({ name }) => name === value.name) : undefined;
}

export const isIEnum = (sources: JavaSources, type: JavaType): boolean =>
  sources.ancestorsOf(type).some(({ ref }) => simpleName(ref.name) === 'IEnum');

/** The field by which MyBatis-Plus stores an enum, in place of its name. */
export function storedField(sources: JavaSources, type: JavaType): JavaField | undefined {
  if (!isIEnum(sources, type)) return type.fields.find((field) => annotationOf(field, 'EnumValue'));
  if (type.methods.some(({ name }) => name === 'getValue')) return returnedField(type, 'getValue');
  return type.fields.find(({ name }) => name === 'value');
}
