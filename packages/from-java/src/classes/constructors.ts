import { annotationOf, type Expression, type JavaMethod, type JavaType, type TypeRef } from '../java/model.js';
import { fieldsOf, ownFields, ownName, propertyOf } from './lineage.js';
import { translate } from './translate.js';
import { assigned, attempt, giveUp, type Scope, type Value } from './values.js';

/** A constructor that is written out, or that Lombok or a record supplies. */
export interface Constructor {
  readonly parameters: readonly { readonly name: string; readonly type: TypeRef }[];
  /** Undefined where each parameter goes to the field of its name. */
  readonly method?: JavaMethod | undefined;
}

export interface Assignments {
  /** The code of what each field is given. */
  readonly values: Map<string, string>;
  /** False if the constructor does more than that. */
  isWhole: boolean;
}

export function constructorsOf(type: JavaType): Constructor[] {
  const has = (name: string): boolean => annotationOf(type, name) !== undefined;
  const isFinal = ({ modifiers }: { modifiers: readonly string[] }): boolean => modifiers.includes('final');
  const all = ownFields(type).filter((field) => !(isFinal(field) && field.initializer));
  const required = all.filter((field) => !field.initializer && (isFinal(field) || annotationOf(field, 'NonNull')));
  const found: Constructor[] = type.constructors.map((method) => ({ parameters: method.parameters, method }));
  if (type.kind === 'record') {
    const isCanonical = ({ parameters }: Constructor): boolean => parameters.length === all.length;
    const assigns = found.some((each) => isCanonical(each) && /\bthis\s*\./.test(each.method?.body?.text ?? ''));
    // A compact constructor checks its arguments, and leaves assigning them to the compiler.
    return assigns ? found : [{ parameters: all }, ...found.filter((each) => !isCanonical(each))];
  }
  if (has('NoArgsConstructor')) found.push({ parameters: [] });
  if (has('AllArgsConstructor')) found.push({ parameters: all });
  if (has('RequiredArgsConstructor')) found.push({ parameters: required });
  if (found.length > 0) return found;
  return [{ parameters: has('Builder') || has('Value') ? all : has('Data') ? required : [] }];
}

function delegate(scope: Scope, name: string, args: readonly Expression[], into: Assignments): void {
  const type = name === 'this' ? scope.type : scope.conversion.sources.find(scope.type.superclass?.name ?? '');
  if (name === 'super' && args.length === 0) return;
  const [only, other] = type ? constructorsOf(type).filter(({ parameters }) => parameters.length === args.length) : [];
  if (!type || !only || other || (scope.depth ?? 0) > 8) giveUp();
  const given = args.map((arg) => translate(scope, arg));
  const inner = assignmentsOf({ ...scope, type, depth: (scope.depth ?? 0) + 1 }, only, given);
  for (const [field, code] of inner.values) into.values.set(field, code);
  if (!inner.isWhole) giveUp();
}

/** What a constructor puts in the fields, given these arguments. */
export function assignmentsOf(outer: Scope, { parameters, method }: Constructor, args: readonly Value[]): Assignments {
  const locals = new Map(parameters.map(({ name }, index) => [name, args[index] as Value]));
  const scope = { ...outer, locals, isStatic: true };
  const fields = fieldsOf(scope.conversion.sources, scope.type);
  const result: Assignments = { values: new Map(), isWhole: true };
  const assign = (name: string | undefined, value: Value): void => {
    const seen = fields.find(({ field }) => field.name === name) ?? giveUp();
    const isArgument = args.includes(value) && /^[a-z_$]/i.test(value.code) && value.kind !== 'null';
    result.values.set(
      seen.field.name,
      isArgument && seen.field.type.isVariable ? value.code : assigned(scope, value, seen.type),
    );
  };
  const run = (step: () => void): void => {
    const isDone = attempt(() => {
      step();
      return true;
    });
    if (!isDone) result.isWhole = false;
  };
  if (!method) for (const [name, value] of locals) run(() => assign(name, value));
  for (const statement of method?.body?.statements() ?? []) {
    run(() => {
      const step = statement.kind === 'expression' ? statement.value : giveUp();
      if (step.kind === 'binary' && step.operator === '=' && !(step.left.kind === 'name' && locals.has(step.left.name)))
        return assign(ownName(step.left), translate(scope, step.right));
      if (step.kind !== 'call' || (step.target && !/^(?:this|super)$/.test(ownName(step.target) ?? ''))) giveUp();
      if (step.name === 'super' || step.name === 'this') return delegate(scope, step.name, step.args, result);
      const [value, other] = step.args;
      return step.name.startsWith('set') && value && !other
        ? assign(propertyOf(step.name), translate(scope, value))
        : giveUp();
    });
  }
  return result;
}
