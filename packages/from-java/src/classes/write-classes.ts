import type { Conversion } from '../conversion.js';
import { isExample, isPartOfExample, writeExample } from '../examples/write-example.js';
import type { JavaType } from '../java/model.js';
import { identifier, indent } from '../output/typescript-text.js';
import { failure } from './draft.js';
import { namedForStatics } from './mapper-usage.js';
import { writeClass } from './write-class.js';
import { writeEnum } from './write-enum.js';

/** Keeps the name of a type that could not be written, so that the rest still loads. */
function writeStandIn(conversion: Conversion, type: JavaType, cause: unknown): void {
  const module = conversion.output.moduleOf(type);
  const message = `${type.name} could not be converted: ${cause instanceof Error ? cause.message : String(cause)}`;
  const fails = failure({ conversion, module, type, locals: new Map() }, 'Classes', type.place, message);
  const variables = type.typeParameters.map(({ name }) => `${identifier(name)} = unknown`).join(', ');
  const name = conversion.output.exportOf(type).name + (variables && `<${variables}>`);
  module.add([`export class ${name} {`, indent(['constructor() {', indent(`${fails};`), '}']), '}']);
}

/** Writes the types that are needed, and those that they need in turn. Gives the ones that were written. */
export function writeClasses(conversion: Conversion): JavaType[] {
  const { sources, report } = conversion;
  const started = new Set<JavaType>();
  const written: JavaType[] = [];

  function write(type: JavaType): void {
    if (started.has(type)) return;
    started.add(type);
    if (type.outer && isPartOfExample(conversion, type)) {
      write(type.outer);
      return;
    }
    try {
      if (isExample(conversion, type)) writeExample(conversion, type);
      else if (type.kind === 'enum') {
        writeEnum(conversion, type);
        report.count('enums');
      } else {
        // A base in the same file has to come first.
        const base = sources.find(type.superclass?.name ?? '');
        if (base) write(base);
        writeClass(conversion, type);
        report.count('classes');
      }
    } catch (error) {
      writeStandIn(conversion, type, error);
    }
    written.push(type);
  }

  for (const type of namedForStatics(conversion)) conversion.need(type);
  for (const type of conversion.needed) write(type);
  return written;
}
