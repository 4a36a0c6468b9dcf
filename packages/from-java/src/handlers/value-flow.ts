import type { Expression, JavaMethod, JavaSources, JavaType, Statement } from '../java/model.js';
import { simpleName } from '../java/model.js';
import { isJsonTree, isLibraryJsonHandler, jsonRoleOf } from './json-libraries.js';
import { returnsOfSwitch } from './switch-returns.js';

/**
 * What an expression holds: the handler's `value`, that value as JSON `text`, a `jdbc` statement or result set,
 * `nothing` (null, or an empty collection), or some `other` thing.
 */
export type Held = 'value' | 'text' | 'jdbc' | 'nothing' | 'other';

type Call = Extract<Expression, { kind: 'call' }>;

interface Frame {
  readonly owner: JavaType;
  readonly variables: Map<string, { held: Held; readonly className: string }>;
  gives: Held;
}

/** Thrown where code may change the value, or cannot be followed. */
class LostTrack extends Error {}

const MAX_DEPTH = 8;
const ONLY_LOOKS = /^(?:is(?:Not)?(?:Empty|Blank|Null)|nonNull|size|getClass|hashCode|notNull|requireNonNull)$/;
const LOGS = /^(?:trace|debug|info|warn|error)$/;
const EMPTY = /^(?:empty(?:List|Set|Map)|of|new\w*(?:List|Set|Map)|create(?:Object|Array)Node)$/;
const GIVES_MAPPER = /^(?:get(?:Object|Json)?Mapper|writer(?:WithDefaultPrettyPrinter)?)$/;
const COLLECTION = /^(?:\w*(?:List|Set|Map)|JSON(?:Object|Array)|PGobject)$/;

const either = (a: Held, b: Held): Held => (a === 'nothing' ? b : b === 'nothing' || a === b ? a : 'other');
const isTracked = (held: Held | undefined): boolean => held === 'value' || held === 'jdbc';

/** Follows a handler's value through its methods and the project's own that they call. What it does not know is `other`. */
export class ValueFlow {
  /** The classes whose code or fields took part. */
  readonly visited = new Set<JavaType>();
  readonly #sources: JavaSources;
  readonly #handler: JavaType;
  #hasStored = false;
  #depth = 0;

  constructor(sources: JavaSources, handler: JavaType) {
    this.#sources = sources;
    this.#handler = handler;
  }

  run(owner: JavaType, method: JavaMethod, args: readonly Held[]): { gives: Held; hasStored: boolean } {
    this.#hasStored = false;
    try {
      return { gives: this.#enter(owner, method, args), hasStored: this.#hasStored };
    } catch (error) {
      if (error instanceof LostTrack) return { gives: 'other', hasStored: false };
      throw error;
    }
  }

  #enter(owner: JavaType, { parameters, body }: JavaMethod, args: readonly Held[]): Held {
    const frame: Frame = { owner, variables: new Map(), gives: 'nothing' };
    for (const [i, { name, type }] of parameters.entries())
      frame.variables.set(name, { held: args[i] ?? 'other', className: type.name });
    this.visited.add(owner);
    try {
      if (++this.#depth > MAX_DEPTH || !body) throw new LostTrack();
      this.#follow(body.statements(), frame);
      return frame.gives;
    } catch (error) {
      // A method that was given only text cannot have changed anything.
      if (error instanceof LostTrack && !args.some(isTracked)) return 'other';
      throw error;
    } finally {
      this.#depth--;
    }
  }

  #follow(statements: readonly Statement[], frame: Frame): void {
    for (const statement of statements) {
      if (statement.kind === 'return') {
        if (statement.value) frame.gives = either(frame.gives, this.#evaluate(statement.value, frame));
      } else if (statement.kind === 'expression') this.#evaluate(statement.value, frame);
      else if (statement.kind === 'local') {
        const held = statement.value ? this.#evaluate(statement.value, frame) : 'nothing';
        frame.variables.set(statement.name, { held, className: statement.type.name });
      } else if (statement.kind === 'if') {
        this.#evaluate(statement.test, frame);
        this.#follow([...statement.yes, ...statement.no], frame);
      } else if (statement.kind === 'try') this.#follow([...statement.body, ...statement.handlers.flat()], frame);
      else if (statement.kind === 'other') {
        const returns = returnsOfSwitch(statement.text, this.visited);
        if (!returns) throw new LostTrack();
        this.#follow(returns, frame);
      }
    }
  }

  #evaluate(expression: Expression, frame: Frame): Held {
    const inner = (each: Expression): Held => this.#evaluate(each, frame);
    switch (expression.kind) {
      case 'literal':
        return expression.value === null || /^(?:\[]|{})?$/.test(String(expression.value)) ? 'nothing' : 'other';
      case 'name':
        return frame.variables.get(expression.name)?.held ?? 'other';
      case 'member':
        return expression.name.startsWith('EMPTY') ? 'nothing' : 'other';
      case 'cast':
        return inner(expression.operand);
      case 'conditional':
        inner(expression.test);
        return either(inner(expression.yes), inner(expression.no));
      case 'unary':
        if (expression.operator !== '!' && expression.operand.kind === 'member') throw new LostTrack();
        inner(expression.operand);
        return 'other';
      case 'binary':
        if (/^(?:[-+*/%&|^]|<<|>>>?)?=$/.test(expression.operator)) {
          const held = inner(expression.right);
          return this.#assign(expression.left, expression.operator === '=' ? held : 'other', frame);
        }
        inner(expression.left);
        inner(expression.right);
        return 'other';
      case 'new': {
        const [first = 'nothing', ...rest] = expression.args.map(inner);
        if (COLLECTION.test(simpleName(expression.type.name)) && !expression.hasBody && rest.length === 0)
          return first === 'value' || first === 'nothing' ? first : 'other';
        if ([first, ...rest].some(isTracked)) throw new LostTrack();
        return 'other';
      }
      case 'call':
        return this.#call(expression, frame);
      case 'other': {
        // A lambda, say, which may reach any variable.
        const words = /^\w+ instanceof [\w.]+$/.test(expression.text) ? [] : (expression.text.match(/[\w$]+/g) ?? []);
        if (words.some((word) => isTracked(frame.variables.get(word)?.held))) throw new LostTrack();
        return 'other';
      }
      default:
        return 'other';
    }
  }

  /** Which branch ran is not known, so a variable may hold whatever it was ever given. */
  #assign(target: Expression, held: Held, frame: Frame): Held {
    if (target.kind !== 'name') throw new LostTrack();
    const variable = frame.variables.get(target.name);
    if (variable) variable.held = either(variable.held, held);
    else if (isTracked(held)) throw new LostTrack();
    return held;
  }

  #call(call: Call, frame: Frame): Held {
    const { target, name } = call;
    const receiver = target && this.#evaluate(target, frame);
    const args = call.args.map((arg) => this.#evaluate(arg, frame));
    const [first] = args;
    if (receiver === 'jdbc') return this.#callJdbc(name, args);

    const className = target ? this.#classOf(target, frame) : '';
    const methods = this.#methodsOf(call, className, frame);
    if (methods.length > 0 && receiver !== 'value')
      return methods.map(([owner, method]) => this.#enter(owner, method, args)).reduce(either);

    const role = jsonRoleOf(className, name) ?? this.#inheritedRole(call);
    if (role === 'writes' && first === 'value') return 'text';
    if (role === 'reads' && (first === 'text' || first === 'value')) return 'value';
    if (receiver === 'text' && args.length === 0 && /^(?:toString|trim|getValue)$/.test(name)) return 'text';
    if (receiver === 'value' && (name === 'toJSONString' || (name === 'toString' && isJsonTree(className))))
      return 'text';
    if (receiver === 'value' && /^to(?:JavaList|JavaObject|Bean|List)$/.test(name) && args.length === 1) return 'value';
    if (simpleName(className) === 'Arrays' && name === 'asList' && args.join() === 'value') return 'value';
    if (target && simpleName(className) === 'PGobject' && name.startsWith('set'))
      return name === 'setValue' ? this.#assign(target, first ?? 'other', frame) : 'other';
    if (args.length === 0 && receiver === 'other' && EMPTY.test(name)) return 'nothing';
    if ([receiver, ...args].some(isTracked) && !ONLY_LOOKS.test(name) && !LOGS.test(name)) throw new LostTrack();
    // What was empty may not be so now.
    for (const used of [target, ...call.args])
      if (used?.kind === 'name' && frame.variables.get(used.name)?.held === 'nothing' && !ONLY_LOOKS.test(name))
        this.#assign(used, 'other', frame);
    return 'other';
  }

  #callJdbc(name: string, [, stored]: readonly Held[]): Held {
    if (/^get(?:N?String|Object|Bytes)$/.test(name)) return 'text';
    if (name === 'setNull' || name === 'wasNull') return 'other';
    if (!/^set(?:N?String|Object|Bytes)$/.test(name) || (stored !== 'text' && stored !== 'nothing'))
      throw new LostTrack();
    this.#hasStored ||= stored === 'text';
    return 'other';
  }

  #familyOf(type: JavaType | undefined): JavaType[] {
    return type ? [type, ...this.#sources.ancestorsOf(type).flatMap((ancestor) => ancestor.type ?? [])] : [];
  }

  /** The role of a method that the handler inherits from a library's JSON handler. */
  #inheritedRole({ target, name }: Call): 'writes' | 'reads' | undefined {
    if (target && !isSelf(target)) return undefined;
    if (!this.#sources.ancestorsOf(this.#handler).some(({ ref }) => isLibraryJsonHandler(ref.name))) return undefined;
    return name === 'toJson' ? 'writes' : name === 'parse' ? 'reads' : undefined;
  }

  /** The project's methods that a call may reach: the overloads of the nearest class that has any. */
  #methodsOf({ target, name, args }: Call, className: string, frame: Frame): [JavaType, JavaMethod][] {
    const self = this.#familyOf(this.#handler).includes(frame.owner) ? this.#handler : frame.owner;
    const owners = isSuper(target)
      ? this.#familyOf(frame.owner).slice(1)
      : !target || isSelf(target)
        ? [...this.#familyOf(self), ...this.#familyOf(frame.owner.outer)]
        : this.#familyOf(this.#sources.find(className));
    const classes = args.map((arg) => simpleName(this.#classOf(arg, frame)));
    // Text, a column's number and JDBC's objects tell most overloads apart.
    const fits = ({ parameters }: JavaMethod): boolean =>
      parameters.every(({ type }, i) => {
        const both = [simpleName(type.name), classes[i] ?? ''];
        return both[0] === both[1] || !both.every((each) => /^(?:String|int|byte|File|InputStream|Reader)$/.test(each));
      });
    for (const owner of owners) {
      const found = owner.methods.filter(
        (method) => method.name === name && method.parameters.length === args.length && fits(method),
      );
      if (found.length > 0) return found.map((method) => [owner, method]);
    }
    return [];
  }

  /** The declared class of an expression, or nothing where that is not plain to see. */
  #classOf(expression: Expression, frame: Frame): string {
    if (expression.kind === 'type') return expression.isClass ? 'Class' : expression.type.name;
    if (expression.kind === 'new' || expression.kind === 'cast') return expression.type.name;
    if (expression.kind !== 'name' && expression.kind !== 'member' && expression.kind !== 'call') return '';
    const variable = expression.kind === 'name' ? frame.variables.get(expression.name) : undefined;
    if (variable) return variable.className;
    const target = expression.kind === 'name' || isSelf(expression.target) ? undefined : expression.target;
    const owners = target
      ? this.#familyOf(this.#sources.find(this.#classOf(target, frame)))
      : [...this.#familyOf(frame.owner), ...this.#familyOf(frame.owner.outer)];
    for (const owner of owners) {
      const ref =
        expression.kind === 'call'
          ? owner.methods.find(({ name }) => name === expression.name)?.returns
          : owner.fields.find(({ name }) => name === expression.name)?.type;
      if (!ref) continue;
      this.visited.add(owner);
      return ref.name;
    }
    return expression.kind === 'call' && GIVES_MAPPER.test(expression.name) ? 'ObjectMapper' : '';
  }
}

const isSuper = (target: Expression | undefined): boolean =>
  (target?.kind === 'name' && target.name === 'super') || (target?.kind === 'other' && target.text === 'super');

const isSelf = (target: Expression | undefined): boolean =>
  isSuper(target) || (target?.kind === 'name' && target.name === 'this');
