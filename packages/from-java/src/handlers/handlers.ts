import { containerOf } from '../classes/jdk-types.js';
import type { Conversion } from '../conversion.js';
import { annotationOf, type Expression, type JavaType, type Place, simpleName, type TypeRef } from '../java/model.js';
import { type Export, TsModule } from '../output/ts-module.js';
import { identifier, indent, quote } from '../output/typescript-text.js';
import { isJsonHandler } from './json-handler.js';
import { isLibraryJsonHandler } from './json-libraries.js';
import { isTimestampHandler } from './timestamp-handler.js';

const TOPIC = 'Type handlers';
const MYBATIS_HANDLER = /^org\.apache\.ibatis\.type\.(?!Base)\w+TypeHandler$/;

/** For each conversion, what each handler's name has become. */
const converted = new WeakMap<Conversion, Map<string, Export>>();

const libraryBaseOf = ({ sources }: Conversion, type: JavaType): TypeRef | undefined =>
  sources.ancestorsOf(type).find((ancestor) => !ancestor.type && ancestor.ref.name.endsWith('TypeHandler'))?.ref;

const typeArgumentOf = (conversion: Conversion, type: JavaType): TypeRef | undefined =>
  libraryBaseOf(conversion, type)?.args.find((argument) => !argument.isVariable);

function jsonHandler({ output, report }: Conversion, name: string, place: Place): Export {
  report.add(
    'note',
    TOPIC,
    place,
    `${name} only writes and reads JSON, so it became a JSON handler. That gives plain objects and arrays, with the ` +
      'keys and the dates as they are stored, and null for an empty column.',
  );
  report.count('JSON type handlers');
  return output.support('json-handler', 'jsonHandler');
}

function standIn(conversion: Conversion, javaName: string, type: JavaType | undefined, usedAt: Place): Export {
  const { output, report } = conversion;
  const name = identifier(simpleName(javaName));
  // Apart from src/, since a handler may be an inner class of an entity that names it while it loads.
  const base = ['handlers', ...javaName.split('.').map(identifier)].join('/');
  const taken = new Set([...(converted.get(conversion)?.values() ?? [])].map(({ from }) => from.toLowerCase()));
  let path = `${base}.ts`;
  for (let i = 2; taken.has(path.toLowerCase()); i++) path = `${base}${i}.ts`;
  const cause = type ? 'is not converted' : 'is not among the sources';
  const message = report.add(
    'todo',
    TOPIC,
    type?.place ?? usedAt,
    `The type handler ${javaName} ${cause}. Write it in ${path}.`,
  );
  const module = new TsModule(path, [name, 'TODO']);
  const handler = module.type(output.tybatis('core', 'TypeHandler'));
  const fail = `${module.value(output.support('not-converted', 'notConverted'))}(TODO)`;
  module.add(`const TODO =\n  ${quote(message)};`);
  module.add([
    `export const ${name}: ${handler} = {`,
    indent([`toDatabase: () => ${fail},`, `fromDatabase: () => ${fail},`]),
    '};',
  ]);
  output.add(path, module);
  return { from: path, name };
}

/** The code of a TypeHandlerSpec for a handler's Java name. `valueType` is that of the field, if it is for one. */
export function handlerCode(
  conversion: Conversion,
  module: TsModule,
  javaName: string,
  usedAt: Place,
  valueType?: TypeRef,
): string {
  const type = conversion.sources.find(javaName);
  if (!type && MYBATIS_HANDLER.test(javaName)) return quote(javaName);
  const name = type?.qualifiedName ?? javaName;
  if (type && isTimestampHandler(conversion.project, type)) {
    const message = `${name} only writes and reads a timestamp, so it became the handler for Dates.`;
    conversion.report.add('note', TOPIC, type.place, message);
    return quote('org.apache.ibatis.type.DateTypeHandler');
  }
  const known = converted.get(conversion) ?? new Map<string, Export>();
  converted.set(conversion, known);
  let handler = known.get(name);
  if (!handler) {
    const isJson = type ? isJsonHandler(conversion.project, type) : isLibraryJsonHandler(name);
    handler = isJson ? jsonHandler(conversion, name, type?.place ?? usedAt) : standIn(conversion, name, type, usedAt);
    known.set(name, handler);
  }
  const held = valueType ?? (type && typeArgumentOf(conversion, type));
  const isSet = held?.dimensions === 0 && containerOf(held) === 'set' && handler.from.startsWith('support/');
  return module.value(isSet ? conversion.output.support('json-handler', 'jsonSetHandler') : handler);
}

/** Whether MyBatis would register the class when it scans a package for handlers. */
export function isTypeHandler(conversion: Conversion, type: JavaType): boolean {
  return type.kind === 'class' && !type.modifiers.includes('abstract') && libraryBaseOf(conversion, type) !== undefined;
}

function itemsOf(type: JavaType, annotation: string): readonly Expression[] {
  const value = annotationOf(type, annotation)?.values.value;
  return value === undefined ? [] : value.kind === 'array' ? value.items : [value];
}

/** What a handler is registered for: the types of its annotations, or else its type argument. */
export function handledTypesOf(conversion: Conversion, type: JavaType): { javaTypes: string[]; jdbcTypes: string[] } {
  const { sources } = conversion;
  const mapped = itemsOf(type, 'MappedTypes').flatMap((item) => (item.kind === 'type' ? item.type : []));
  const refs = mapped.length > 0 ? mapped : [typeArgumentOf(conversion, type) ?? []].flat();
  return {
    javaTypes: refs.map(({ name, dimensions }) => (sources.find(name)?.binaryName ?? name) + '[]'.repeat(dimensions)),
    jdbcTypes: itemsOf(type, 'MappedJdbcTypes').flatMap((item) =>
      item.kind === 'member' || item.kind === 'name' ? item.name : [],
    ),
  };
}
