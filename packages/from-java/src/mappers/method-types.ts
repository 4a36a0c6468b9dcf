import { tsTypeOf } from '../classes/ts-types.js';
import type { Conversion } from '../conversion.js';
import { annotationOf, type JavaParameter, type TypeRef } from '../java/model.js';
import type { PackageName } from '../output/output.js';
import type { TsModule } from '../output/ts-module.js';
import { identifier } from '../output/typescript-text.js';
import { Code } from './code.js';
import type { Method } from './mapper-methods.js';
import { takesExtraPage } from './signatures.js';
import { isPrimitive, itemOf, kindOf, OBJECT, runTimeNameOf } from './type-kinds.js';

const arrayOf = (type: string): string =>
  /^[\w$.]+(<.*>)?(\[\])*$/.test(type) && !/[|&]/.test(type) ? `${type}[]` : `(${type})[]`;
const orNull = (type: string): string => (type === 'unknown' ? type : `${type} | null`);

/** Writes the types of methods in one file. */
export class MethodTypes {
  readonly #conversion: Conversion;
  readonly #module: TsModule;
  readonly #variables: ReadonlySet<string>;

  constructor(conversion: Conversion, module: TsModule, variables: ReadonlySet<string> = new Set()) {
    this.#conversion = conversion;
    this.#module = module;
    this.#variables = variables;
  }

  parameters(method: Method): string[] {
    const all = method.parameters.map((parameter) => this.#parameter(parameter));
    if (!takesExtraPage(this.#conversion, method)) return all;
    const name = method.parameters.some((each) => each.name === 'page') ? 'page_' : 'page';
    return [...all, `${name}?: ${this.#pageArgument()}`];
  }

  /** A write's count is a number, whatever Java holds it in. */
  result(method: Method, isWrite: boolean): string {
    const { returns } = method;
    const kind = kindOf(this.#conversion, returns);
    const item = (): string => this.#of(itemOf(returns), 'result');
    if (kind === 'cursor') return `${this.#tybatis('core', 'Cursor')}<${item()}>`;
    if (kind === 'void') return 'Promise<void>';
    if (isWrite) return kind === 'boolean' ? 'Promise<boolean>' : 'Promise<number>';
    if (annotationOf(method, 'Flush')) return `Promise<${this.#tybatis('core', 'BatchResult')}[]>`;
    if (kind === 'list') return `Promise<${arrayOf(item())}>`;
    if (kind === 'set') return `Promise<Set<${item()}>>`;
    if (kind === 'optional') return `Promise<${orNull(item())}>`;
    if (kind === 'page' || kind === 'helperPage')
      return `Promise<${this.#tybatis('plugin-pagination', 'Page')}<${item()}>>`;
    if (kind === 'map' && annotationOf(method, 'MapKey'))
      return `Promise<Map<${this.#of(returns.args[0] ?? OBJECT, 'result')}, ${item()}>>`;
    const type = this.#of(returns, 'result');
    return `Promise<${isPrimitive(returns) ? type : orNull(type)}>`;
  }

  /** What tells a method from its overloads when it is called. Classes are named where a rival has as many arguments. */
  atRunTime(method: Method, rivals: readonly Method[]): (string | Code)[] {
    const hasRival = rivals.some((other) => other !== method && other.parameters.length === method.parameters.length);
    return method.parameters.map(({ type }) => {
      const kind = kindOf(this.#conversion, type);
      const source = kind === 'class' && hasRival && !method.body && this.#conversion.sources.find(type.name);
      return source ? new Code(this.#module.value(this.#conversion.need(source))) : runTimeNameOf(kind);
    });
  }

  #parameter({ name, type, isVarargs }: JavaParameter): string {
    const written = this.#argument(type);
    if (isVarargs) return `...${identifier(name)}: ${arrayOf(written)}`;
    const isRequired = isPrimitive(type) || kindOf(this.#conversion, type) === 'handler';
    return `${identifier(name)}: ${isRequired ? written : orNull(written)}`;
  }

  #argument(type: TypeRef): string {
    const kind = kindOf(this.#conversion, type);
    if (kind === 'bounds') return this.#tybatis('core', 'RowBounds');
    if (kind === 'handler') return `${this.#tybatis('core', 'ResultHandler')}<${this.#of(itemOf(type), 'result')}>`;
    if (kind === 'wrapper') return `${this.#tybatis('crud', 'Wrapper')}<${this.#of(type.args[0] ?? OBJECT, 'result')}>`;
    if (kind !== 'page') return this.#of(type, 'parameter');
    // A project's own page may carry the conditions too.
    return this.#pageArgument() + (this.#conversion.sources.find(type.name) ? ' & Record<string, unknown>' : '');
  }

  #pageArgument(): string {
    return this.#module.type(this.#conversion.output.support('java-pages', 'PageArgument'));
  }

  #tybatis(packageName: PackageName, name: string): string {
    return this.#module.type(this.#conversion.output.tybatis(packageName, name));
  }

  #of(ref: TypeRef, use: 'parameter' | 'result'): string {
    return tsTypeOf(this.#conversion, this.#module, ref, use, this.#variables);
  }
}
