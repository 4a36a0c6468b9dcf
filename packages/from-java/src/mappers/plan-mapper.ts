import type { XmlMapper, XmlStatement } from '../app/model.js';
import type { Conversion } from '../conversion.js';
import { annotationOf, type JavaType } from '../java/model.js';
import { type AnnotatedSql, annotatedSqlOf } from './annotated-sql.js';
import { Unusable } from './annotation-values.js';
import { byName, type Method } from './mapper-methods.js';
import { resultOf, type Signature, signatureOf, type Target } from './signatures.js';
import { kindOf, runTimeNameOf } from './type-kinds.js';

/** One Java method. With neither a signature nor a failure, it is a `@Flush` or the base's own. */
export interface Overload {
  readonly method: Method;
  signature?: Signature;
  /** The report's message. */
  failure?: string;
}

/** The methods of one name, which share a statement. */
export interface Member {
  readonly name: string;
  readonly overloads: readonly Overload[];
  xml?: XmlStatement;
  annotated?: AnnotatedSql;
  isFlush?: boolean;
}

/** The methods of templates/plus-mapper.ts. */
export const PLUS_METHODS: ReadonlySet<string> = new Set(
  `insert insertOrUpdate updateById update deleteById deleteByIds deleteBatchIds deleteByMap delete purge selectById
  selectByIds selectBatchIds selectByMap selectOne selectList selectMaps selectObjs selectCount exists selectPage
  selectMapsPage`.split(/\s+/),
);

export const works = ({ overloads, isFlush }: Member): boolean =>
  isFlush || overloads.some(({ signature }) => signature);

export function fail({ report }: Conversion, overload: Overload, error: unknown): void {
  const { owner, name, place, body } = overload.method;
  const cause = error instanceof Unusable ? error : new Unusable(place, `the converter failed on it. ${error}`, 'todo');
  const message = `${owner.name}.${name} is not converted: ${cause.message}`;
  overload.failure = report.add(cause.severity, body ? 'Method bodies' : 'Mapper methods', cause.place, message);
  overload.signature = undefined;
}

/** The mapper's own files, then those of its ancestors. */
export function filesOf({ app, sources }: Conversion, mapper: JavaType): XmlMapper[] {
  const types = [mapper, ...sources.ancestorsOf(mapper).map(({ type }) => type)];
  return types.flatMap((type) => app.mappers.filter(({ namespace }) => namespace === type?.binaryName));
}

/** Decides what each of a mapper's methods does. */
class MemberPlanner {
  readonly #conversion: Conversion;
  readonly #mapper: JavaType;
  readonly #files: readonly XmlMapper[];
  readonly #isPlus: boolean;

  constructor(conversion: Conversion, mapper: JavaType, isPlus: boolean) {
    this.#conversion = conversion;
    this.#mapper = mapper;
    this.#files = filesOf(conversion, mapper);
    this.#isPlus = isPlus;
  }

  plan(name: string, methods: readonly Method[]): Member {
    const member: Member = { name, overloads: methods.map((method) => ({ method })) };
    const attempt = (step: (overload: Overload) => void): void => {
      for (const overload of member.overloads.filter(({ failure }) => failure === undefined)) {
        try {
          step(overload);
        } catch (error) {
          fail(this.#conversion, overload, error);
        }
      }
    };
    const written = this.#files.flatMap(({ namespace, statements }) =>
      statements.filter(({ id }) => id === `${namespace}.${name}`),
    );
    const isOwn = written[0]?.id === `${this.#mapper.binaryName}.${name}`;
    attempt(({ method }) => {
      if (method.body) throw new Unusable(method.place, 'its body is Java.', 'todo');
      this.#checkDataSource(method);
      if (!isOwn) this.#readAnnotations(member, method);
    });
    if (!member.annotated) member.xml = written[0];
    const target = this.#targetOf(member, written);
    attempt((overload) => {
      if (target) overload.signature = signatureOf(this.#conversion, overload.method, target);
      else if (annotationOf(overload.method, 'Flush')) member.isFlush = true;
      else if (!this.#isPlus || !PLUS_METHODS.has(name)) throw this.#noStatement(overload.method);
    });
    this.#reportDoubts(member);
    return member;
  }

  /** Its statement would otherwise run on the wrong database, in silence. */
  #checkDataSource(method: Method): void {
    const routing = [method, this.#mapper, method.owner].map((each) => annotationOf(each, 'DS')).find(Boolean);
    if (routing && this.#conversion.sources.constantOf(routing.values.value, method.owner) !== 'master')
      throw new Unusable(routing.place, 'its @DS names another data source, which needs a factory of its own.', 'todo');
  }

  #reportDoubts({ name, overloads, xml }: Member): void {
    const conversion = this.#conversion;
    const seen = new Map<string, string>();
    for (const { method, signature } of overloads) {
      const doubt = (cause: string): string =>
        conversion.report.add('todo', 'Mapper methods', method.place, `${this.#mapper.name}.${name} ${cause}`);
      const types = method.parameters.map(({ type }) => {
        const kind = kindOf(conversion, type);
        return kind === 'class' ? type.name : runTimeNameOf(kind);
      });
      const first = seen.get(types.join());
      if (!signature) continue;
      if (first === undefined) seen.set(types.join(), JSON.stringify(signature));
      else if (first !== JSON.stringify(signature))
        doubt('has an earlier overload whose arguments look the same in JavaScript, and which takes its calls.');
      const { item } = resultOf(conversion, method);
      if (xml?.kind === 'select' && !xml.resultType && !xml.resultMap && item && kindOf(conversion, item) === 'class')
        doubt(`gives plain objects. Add resultType="${item.name}" to its statement.`);
    }
  }

  #readAnnotations(member: Member, method: Method): void {
    const annotated = annotatedSqlOf(this.#conversion, this.#mapper, method, resultOf(this.#conversion, method).item);
    const sqlOf = ({ statements }: AnnotatedSql): string => statements.map(({ sql }) => sql).join();
    if (annotated && member.annotated && sqlOf(annotated) !== sqlOf(member.annotated))
      throw new Unusable(method.place, 'another method of this name has other SQL, and a name has one statement.');
    member.annotated ??= annotated;
  }

  #targetOf({ annotated, xml }: Member, written: readonly XmlStatement[]): Target | undefined {
    const [first] = annotated?.statements ?? [];
    if (annotated && first)
      return { kind: first.kind, text: JSON.stringify([annotated.statements, annotated.selectKeys]) };
    const text = written.flatMap(({ expressions }) => expressions.map((each) => each.text)).join(' ');
    return xml && { kind: xml.kind, text, xml };
  }

  #noStatement({ place, name }: Method): Unusable {
    const fault = this.#files.find((file) => file.fault !== undefined)?.fault;
    if (fault !== undefined) return new Unusable(place, `its mapper file does not load. ${fault}`);
    return new Unusable(place, `no annotation or mapper file has the statement ${this.#mapper.binaryName}.${name}.`);
  }
}

export function planMembers(conversion: Conversion, mapper: JavaType, methods: Method[], isPlus: boolean): Member[] {
  const planner = new MemberPlanner(conversion, mapper, isPlus);
  return [...byName(methods)].map(([name, overloads]) => planner.plan(name, overloads));
}
