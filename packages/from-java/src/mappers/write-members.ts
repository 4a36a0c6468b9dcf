import type { Conversion } from '../conversion.js';
import { capitalized } from '../java/first-letter.js';
import { annotationOf, type JavaType } from '../java/model.js';
import type { TsModule } from '../output/ts-module.js';
import { docComment, indent, listOf, memberName } from '../output/typescript-text.js';
import { Code, callOf } from './code.js';
import type { Method } from './mapper-methods.js';
import { MethodTypes } from './method-types.js';
import type { Member, Overload } from './plan-mapper.js';
import type { Signature } from './signatures.js';

/** Names that would make a mapper a promise, or break it as an object. */
const UNSAFE_NAMES = ['then', 'constructor', '__proto__', 'toString', 'valueOf', 'toJSON'];

const SELECTS: Partial<Record<Signature['returns'], string>> = {
  one: 'SelectOne',
  list: 'Select',
  map: 'Select',
  cursor: 'SelectCursor',
};

/** Long SQL goes in an array, a line for each. Core joins them with spaces, so only where that changes nothing. */
function sqlLines(sql: string): string | string[] {
  const lines = sql.split('\n').map((line) => line.trim());
  const isSafe =
    !/--|#(?!\{)/.test(sql) && lines.every((line) => !/['"`]/.test(line.replace(/'[^']*'|"[^"]*"|`[^`]*`/g, '')));
  return lines.length > 1 && isSafe && !sql.startsWith('<script>') ? lines.filter(Boolean) : sql;
}

/** Writes the members of one class. */
export class MemberWriter {
  readonly #conversion: Conversion;
  readonly #type: JavaType;
  readonly #module: TsModule;
  readonly #types: MethodTypes;

  constructor(conversion: Conversion, type: JavaType, variables?: ReadonlySet<string>) {
    this.#conversion = conversion;
    this.#type = type;
    this.#module = conversion.output.moduleOf(type);
    this.#types = new MethodTypes(conversion, this.#module, variables);
  }

  core(name: string): string {
    return this.#module.value(this.#conversion.output.tybatis('core', name));
  }

  support(file: string, name: string): string {
    return this.#module.value(this.#conversion.output.support(file, name));
  }

  /** `inherited` is the type of the base's method of this name, which stays callable. */
  write(member: Member, inherited?: string): string {
    const { overloads, isFlush } = member;
    const name = this.#nameOf(member);
    const doc = docComment(overloads.map(({ method }) => method.doc).find(Boolean));
    if (!isFlush && !overloads.some(({ signature }) => signature))
      return [...doc, ...this.#stub(name, overloads)].join('\n');
    const decorators = isFlush ? [`${this.core('Flush')}()`] : this.#decorators(member, name, inherited !== undefined);
    const field = `${memberName(name)}!: `;
    return [...doc, ...decorators.map((each) => `@${each}`), `${this.#fieldOf(field, overloads, inherited)};`].join(
      '\n',
    );
  }

  /** For `UnportedOverloads`, and for `JavaMethod`. */
  overloadsOf({ overloads }: Member, needsTypes: boolean): object[] {
    const methods = overloads.map(({ method }) => method);
    const overrides = (method: Method) => (!isCalled && annotationOf(method, 'Override') ? true : undefined);
    const isCalled = overloads.some(({ signature }) => signature);
    const ranked = overloads.toSorted((a, b) => Number(!a.signature) - Number(!b.signature));
    return ranked.flatMap(({ method, signature, failure }) => {
      if (!signature && failure === undefined) return [];
      const types = needsTypes ? this.#types.atRunTime(method, methods) : undefined;
      const varargs = method.parameters.at(-1)?.isVarargs ? method.parameters.length - 1 : undefined;
      if (!signature) return { types, varargs, notConverted: failure, overrides: overrides(method) };
      const { page, returns, ...rest } = signature;
      const written = { types, ...rest, returns: page === undefined ? returns : this.#paged(page, returns) };
      const hasExtraPage = types && signature.unnamed?.includes(types.length);
      return hasExtraPage ? [written, { ...written, types: [...types, 'page'] }] : written;
    });
  }

  #paged(page: number | 'map', returns: Signature['returns']): Code {
    if (page === 'map') return new Code(this.support('java-pages', 'pageItemsOfMap'));
    return new Code(`${this.support('java-pages', returns === 'page' ? 'pageAt' : 'pageItemsAt')}(${page})`);
  }

  #nameOf({ name, overloads }: Member): string {
    if (!UNSAFE_NAMES.includes(name)) return name;
    const taken = this.#type.methods.map((method) => method.name);
    let free = `${name}_`;
    while (taken.includes(free)) free += '_';
    const message = `${this.#type.name}.${name} is named ${free}, since JavaScript gives that name a meaning.`;
    this.#conversion.report.add('note', 'Names', overloads[0]?.method.place ?? this.#type.place, message);
    return free;
  }

  #decorators(member: Member, name: string, hasInherited: boolean): string[] {
    const { xml, annotated, overloads } = member;
    const [only] = overloads.length === 1 && !hasInherited ? overloads : [];
    const own = only?.signature && this.#ofCore(member, only.signature);
    const isElsewhere = xml && xml.id !== `${this.#type.binaryName}.${name}`;
    return [
      ...(own ?? this.#ofSupport(member, only === undefined)),
      ...(isElsewhere ? [callOf(this.core('StatementId'), xml.id)] : []),
      ...(annotated?.results ? [callOf(this.core('Results'), annotated.results)] : []),
      ...(annotated?.selectKeys ?? []).map((key) => callOf(this.core('SelectKey'), key)),
    ];
  }

  /** Undefined if core's decorators cannot say it all. */
  #ofCore({ xml, annotated }: Member, signature: Signature): string[] | undefined {
    const { names, returns, mapKey, unnamed, varargs, page, as } = signature;
    const isWrite = returns === 'count' || returns === 'matched';
    if ((unnamed ?? varargs ?? page ?? as) !== undefined || !(isWrite || SELECTS[returns])) return undefined;
    const decorator = (kind: string): string => this.core(SELECTS[returns] ?? capitalized(kind));
    const result = { returns: returns === 'matched' ? 'boolean' : undefined };
    const statements = annotated?.statements.map(({ kind, sql, ...options }) =>
      callOf(decorator(kind), sqlLines(sql), { ...options, ...result }),
    );
    return [
      ...(statements ?? [callOf(decorator(xml?.kind ?? ''), result)]),
      ...(names ? [callOf(this.core('Param'), ...names)] : []),
      ...(mapKey === undefined ? [] : [callOf(this.core('MapKey'), mapKey)]),
    ];
  }

  #ofSupport(member: Member, needsTypes: boolean): string[] {
    const signatures = this.overloadsOf(member, needsTypes);
    const statements = member.annotated?.statements.map((each) => ({ ...each, sql: sqlLines(each.sql) }));
    return (statements ?? [undefined]).map((statement) =>
      callOf(
        this.support('java-method', 'JavaMethod'),
        signatures.length === 1 ? signatures[0] : signatures,
        statement,
      ),
    );
  }

  #signature(opening: string, { method, signature }: Overload, arrow: string): string {
    const result = this.#types.result(method, signature?.returns === 'count' || signature?.returns === 'matched');
    return listOf(`${opening}(`, this.#types.parameters(method), `)${arrow} ${result}`, 6);
  }

  #fieldOf(field: string, overloads: readonly Overload[], inherited: string | undefined): string {
    const [only] = overloads;
    if (only && overloads.length === 1 && !inherited) return this.#signature(field, only, ' =>');
    const calls = overloads.map((overload) => `${this.#signature('', overload, ':')};`);
    return `${field}{\n${indent(calls)}\n}${inherited ? ` & ${inherited}` : ''}`;
  }

  #stub(name: string, overloads: readonly Overload[]): string[] {
    const failures = [...new Set(overloads.map(({ failure }) => failure))].join(' ');
    const body = indent(`return ${callOf(this.support('not-converted', 'notConverted'), failures)};`);
    const heads = overloads.map((overload) => this.#signature(memberName(name), overload, ':'));
    const isAsync = overloads.every(({ method }) => this.#types.result(method, false).startsWith('Promise<'));
    const prefix = isAsync ? 'async ' : '';
    if (heads.length === 1) return [`${prefix}${heads[0]} {`, body, '}'];
    const implementation = `${prefix}${memberName(name)}(): ${isAsync ? 'Promise<unknown>' : 'unknown'} {`;
    return [...heads.map((head) => `${head};`), implementation, body, '}'];
  }
}
