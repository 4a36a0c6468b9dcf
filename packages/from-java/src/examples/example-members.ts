import { tsTypeOf } from '../classes/ts-types.js';
import type { Conversion } from '../conversion.js';
import { capitalized } from '../java/first-letter.js';
import type { TypeRef } from '../java/model.js';
import { annotationOf, type Expression, type JavaField, type JavaMethod, type JavaType } from '../java/model.js';
import type { TsModule } from '../output/ts-module.js';
import { identifier, indent, listOf, memberName, quote } from '../output/typescript-text.js';
import { familyOf, isThis } from './read-criteria.js';

export const TOPIC = 'Example classes';

const SHARED_FIELDS = ['orderByClause', 'distinct', 'oredCriteria'];
const SHARED_METHODS = new Set(
  `setOrderByClause getOrderByClause setDistinct isDistinct getOredCriteria or createCriteria createCriteriaInternal
  toString equals hashCode`.split(/\s+/),
);
const PRIMITIVE = /^(?:boolean|byte|short|int|long|float|double|char)$/;

/** Whether the shared class stands for the method. An accessor that does more than Generator's is the team's own. */
function isShared({ name, body }: JavaMethod): boolean {
  if (!/^(?:set|get|is)[A-Z]/.test(name) || !SHARED_METHODS.has(name)) return SHARED_METHODS.has(name);
  const [only, other] = body?.statements() ?? [];
  if (only?.kind === 'return') return only.value?.kind === 'name' || only.value?.kind === 'member';
  return !other && only?.kind === 'expression' && only.value.kind === 'binary' && only.value.right.kind === 'name';
}

export const methodOf = (head: string, body: readonly string[]): string => `${head} {\n${indent(body)}\n}`;

/** A method that is reported, and fails when it is called. */
export function standIn({ output, report }: Conversion, module: TsModule, owner: string, method: JavaMethod): string {
  const message = report.add('todo', TOPIC, method.place, `The body of ${owner}.${method.name} is not converted.`);
  const fail = module.value(output.support('not-converted', 'notConverted'));
  const head = `${method.modifiers.includes('static') ? 'static ' : ''}${memberName(method.name)}`;
  return methodOf(`${head}(..._args: unknown[]): never`, [listOf(`return ${fail}(`, [quote(message)], ');')]);
}

/** Writes what an Example class has beyond Generator's own members: the fields and accessors that plugins add. */
export class ExampleMembers {
  readonly #conversion: Conversion;
  readonly #module: TsModule;
  readonly #type: JavaType;
  readonly #family: readonly JavaType[];
  readonly #fields = new Map<string, { field: JavaField; owner: JavaType }>();

  constructor(conversion: Conversion, module: TsModule, type: JavaType) {
    this.#conversion = conversion;
    this.#module = module;
    this.#type = type;
    this.#family = familyOf(conversion.sources, type);
    for (const owner of this.#family.toReversed())
      for (const field of owner.fields)
        if (!field.modifiers.includes('static') && !SHARED_FIELDS.includes(field.name))
          this.#fields.set(field.name, { field, owner });
  }

  fields(): string[] {
    return [...this.#fields.values()].map(({ field, owner }) => {
      const { name, type, initializer, place } = field;
      const constant = this.#constant(initializer, owner);
      if (initializer && constant === undefined)
        this.#todo(place, `The initial value of ${this.#type.name}.${name} is not converted.`);
      const empty = !isPrimitive(type) ? 'null' : type.name === 'boolean' ? 'false' : type.name === 'char' ? "''" : '0';
      return `${memberName(name)}: ${this.#typeOf(type)} = ${constant ?? empty};`;
    });
  }

  /** What the constructor without parameters sets, such as a default order. */
  initialStatements(): string[] {
    return this.#family.toReversed().flatMap((owner) =>
      owner.constructors.flatMap((each) => {
        const statements = each.parameters.length === 0 ? this.#statements(owner, each) : undefined;
        if (!statements) this.#todo(each.place, `A constructor of ${owner.name} is not converted.`);
        return statements ?? [];
      }),
    );
  }

  methods(): string[] {
    const written = new Map<string, string | undefined>();
    for (const owner of this.#family) {
      for (const method of owner.methods) {
        if (written.has(method.name) || method.modifiers.includes('private') || !method.body) continue;
        written.set(method.name, isShared(method) ? undefined : this.#method(owner, method));
      }
    }
    for (const { field, owner } of this.#fields.values())
      for (const [name, code] of this.#lombokAccessors(field, owner)) if (!written.has(name)) written.set(name, code);
    return [...written.values()].filter((code) => code !== undefined);
  }

  #method(owner: JavaType, method: JavaMethod): string | undefined {
    const { name, parameters, returns } = method;
    const isOverloaded = owner.methods.filter((each) => each.name === name).length > 1;
    const isTaken = this.#fields.has(name) || SHARED_METHODS.has(name);
    const isPlain = !isOverloaded && !isTaken && !method.modifiers.includes('static');
    const statements = isPlain ? this.#statements(owner, method) : undefined;
    if (!statements) {
      const code = standIn(this.#conversion, this.#module, this.#type.name, method);
      // A class cannot have a field and a method of one name, and the mapper reads the field.
      return this.#fields.has(name) || SHARED_FIELDS.includes(name) ? undefined : code;
    }
    if (name === 'clear') {
      const own = statements.filter((line) => !/^this\.set(?:OrderByClause\(null|Distinct\(false)\);$/.test(line));
      return own.length === 0 ? undefined : methodOf('override clear(): void', ['super.clear();', ...own]);
    }
    const list = parameters.map((each) => `${identifier(each.name)}: ${this.#typeOf(each.type)}`);
    const result = statements.at(-1) === 'return this;' ? 'this' : returns.name === 'void' ? 'void' : undefined;
    return methodOf(listOf(`${memberName(name)}(`, list, `): ${result ?? this.#typeOf(returns)}`), statements);
  }

  /** A body that only sets fields to parameters or constants, and returns a field or `this`. */
  #statements(owner: JavaType, method: JavaMethod): string[] | undefined {
    const isParameter = (value: Expression): boolean =>
      value.kind === 'name' && method.parameters.some(({ name, isVarargs }) => name === value.name && !isVarargs);
    const fieldOf = (value: Expression | undefined): string => {
      if (value?.kind === 'name') return isParameter(value) ? '' : value.name;
      return value?.kind === 'member' && isThis(value.target) ? value.name : '';
    };
    const lines: string[] = [];
    for (const statement of method.body?.statements() ?? []) {
      if (statement.kind !== 'return' && statement.kind !== 'expression') return undefined;
      const { value } = statement;
      if (statement.kind === 'return') {
        if (!isThis(value) && !this.#fields.has(fieldOf(value))) return undefined;
        lines.push(isThis(value) ? 'return this;' : `return ${access(fieldOf(value))};`);
      } else if (value?.kind === 'binary' && value.operator === '=') {
        const field = fieldOf(value.left);
        if (field === 'oredCriteria' && value.right.kind === 'new' && value.right.args.length === 0) continue;
        const { right } = value;
        const given =
          right.kind === 'name' && isParameter(right) ? identifier(right.name) : this.#constant(right, owner);
        if (given === undefined) return undefined;
        if (field === 'orderByClause' || field === 'distinct') lines.push(`this.set${capitalized(field)}(${given});`);
        else if (this.#fields.has(field)) lines.push(`${access(field)} = ${given};`);
        else return undefined;
      } else {
        const isCall = value?.kind === 'call' && value.args.length === 0;
        const clears = isCall && method.name === 'clear' && value.name === 'clear';
        if (!(clears && fieldOf(value.target) === 'oredCriteria') && !(isCall && value.name === 'super'))
          return undefined;
      }
    }
    return lines;
  }

  #lombokAccessors(field: JavaField, owner: JavaType): [name: string, code: string][] {
    const has = (name: string): boolean =>
      Boolean(annotationOf(field, name) ?? annotationOf(owner, name) ?? annotationOf(owner, 'Data'));
    const type = this.#typeOf(field.type);
    const getter = `${field.type.name === 'boolean' ? 'is' : 'get'}${capitalized(field.name)}`;
    const setter = `set${capitalized(field.name)}`;
    const accessors: [string, string][] = [];
    if (has('Getter'))
      accessors.push([getter, methodOf(`${memberName(getter)}(): ${type}`, [`return ${access(field.name)};`])]);
    const sets = [`${access(field.name)} = value;`, 'return this;'];
    if (has('Setter')) accessors.push([setter, methodOf(`${memberName(setter)}(value: ${type}): this`, sets)]);
    return accessors;
  }

  #constant(expression: Expression | undefined, owner: JavaType): string | undefined {
    const value = expression && this.#conversion.sources.constantOf(expression, owner);
    return value === undefined ? undefined : typeof value === 'string' ? quote(value) : String(value);
  }

  #typeOf(ref: TypeRef): string {
    return tsTypeOf(this.#conversion, this.#module, ref, 'field') + (isPrimitive(ref) ? '' : ' | null');
  }

  #todo(place: JavaField['place'], message: string): void {
    this.#conversion.report.add('todo', TOPIC, place, message);
  }
}

const isPrimitive = ({ name, dimensions }: TypeRef): boolean => dimensions === 0 && PRIMITIVE.test(name);

const access = (field: string): string => (memberName(field) === field ? `this.${field}` : `this[${quote(field)}]`);
