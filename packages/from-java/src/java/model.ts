// What the converter knows of Java sources: plain data, with every name resolved as far as the sources allow.

export interface Place {
  /** From the project's folder, with forward slashes. */
  readonly file: string;
  readonly line: number;
}

export interface TypeRef {
  /** Qualified where that is known (`java.lang.String`, `com.shop.Order.Line`); else as written (`int`, `void`, `T`). */
  readonly name: string;
  /** A wildcard stands as its bound, or as `java.lang.Object`. */
  readonly args: readonly TypeRef[];
  /** The number of `[]`. That of a varargs parameter is not counted. */
  readonly dimensions: number;
  readonly isVariable: boolean;
}

export type Expression =
  /** `text` is a number's digits as written, less any suffix and underscores, since a long may not fit `value`. */
  | {
      readonly kind: 'literal';
      readonly value: string | number | boolean | null;
      /** Hexadecimal, octal and binary numbers are given in decimal. */
      readonly text: string;
      /** For a number or a character. */
      readonly primitive?: 'int' | 'long' | 'float' | 'double' | 'char';
    }
  /** A local, a parameter or a field, by its bare name; or `this`. */
  | { readonly kind: 'name'; readonly name: string }
  /** A type where a value could stand, as in `Math.max`; or with `isClass`, `Money.class`. */
  | { readonly kind: 'type'; readonly type: TypeRef; readonly isClass: boolean }
  /** A static import of a constant is given in this form too. */
  | { readonly kind: 'member'; readonly target: Expression; readonly name: string }
  | { readonly kind: 'call'; readonly target?: Expression; readonly name: string; readonly args: readonly Expression[] }
  | { readonly kind: 'new'; readonly type: TypeRef; readonly args: readonly Expression[]; readonly hasBody: boolean }
  | { readonly kind: 'array'; readonly items: readonly Expression[] }
  | { readonly kind: 'annotation'; readonly annotation: Annotation }
  | { readonly kind: 'unary'; readonly operator: string; readonly operand: Expression }
  /** An assignment is one too, with the operator `=`. */
  | { readonly kind: 'binary'; readonly operator: string; readonly left: Expression; readonly right: Expression }
  | { readonly kind: 'conditional'; readonly test: Expression; readonly yes: Expression; readonly no: Expression }
  | { readonly kind: 'cast'; readonly type: TypeRef; readonly operand: Expression }
  | { readonly kind: 'other'; readonly text: string };

export type Statement =
  | { readonly kind: 'return'; readonly value?: Expression }
  | { readonly kind: 'expression'; readonly value: Expression }
  | { readonly kind: 'local'; readonly name: string; readonly type: TypeRef; readonly value?: Expression }
  | {
      readonly kind: 'if';
      readonly test: Expression;
      readonly yes: readonly Statement[];
      readonly no: readonly Statement[];
    }
  /** `body` is that of the `try`; `handlers` those of its catches. */
  | { readonly kind: 'try'; readonly body: readonly Statement[]; readonly handlers: readonly (readonly Statement[])[] }
  | { readonly kind: 'throw' | 'other'; readonly text: string };

export interface Annotation {
  /** Qualified where that is known. Under a wildcard import it may be the simple name. */
  readonly name: string;
  /** A lone argument is `value`. */
  readonly values: Readonly<Record<string, Expression>>;
  readonly place: Place;
}

export interface Declaration {
  readonly name: string;
  /** With those that Java implies, as `static` and `final` on an interface's field. */
  readonly modifiers: readonly string[];
  readonly annotations: readonly Annotation[];
  /** Its Javadoc, without the stars. */
  readonly doc: string | undefined;
  readonly place: Place;
}

export interface JavaField extends Declaration {
  readonly type: TypeRef;
  readonly initializer: Expression | undefined;
}

export interface JavaParameter {
  readonly name: string;
  readonly type: TypeRef;
  readonly annotations: readonly Annotation[];
  readonly isVarargs: boolean;
}

export interface TypeParameter {
  readonly name: string;
  readonly bound: TypeRef | undefined;
}

export interface MethodBody {
  readonly text: string;
  /** Read when first asked for. */
  statements(): readonly Statement[];
}

export interface JavaMethod extends Declaration {
  readonly typeParameters: readonly TypeParameter[];
  readonly parameters: readonly JavaParameter[];
  /** `void` for a constructor. */
  readonly returns: TypeRef;
  readonly body: MethodBody | undefined;
}

export interface EnumConstant extends Declaration {
  readonly args: readonly Expression[];
}

export interface JavaType extends Declaration {
  readonly kind: 'class' | 'interface' | 'enum' | 'record' | 'annotation';
  /** `com.shop.Order.Line`. `name` is the simple name. */
  readonly qualifiedName: string;
  /** `com.shop.Order$Line`, as mapper XML writes it. */
  readonly binaryName: string;
  readonly packageName: string;
  readonly outer: JavaType | undefined;
  readonly inner: readonly JavaType[];
  readonly typeParameters: readonly TypeParameter[];
  readonly superclass: TypeRef | undefined;
  /** For an interface, those that it extends. */
  readonly interfaces: readonly TypeRef[];
  /** For a record, its components come first. */
  readonly fields: readonly JavaField[];
  readonly methods: readonly JavaMethod[];
  readonly constructors: readonly JavaMethod[];
  readonly constants: readonly EnumConstant[];
}

/** A supertype, with its arguments in terms of the type that was asked about. */
export interface Ancestor {
  readonly ref: TypeRef;
  /** Undefined for a type that is not among the sources, as a library's is. */
  readonly type: JavaType | undefined;
  /** Gives a type as it stands in the ancestor's members, with the ancestor's variables replaced. */
  substitute(ref: TypeRef): TypeRef;
}

export interface JavaSources {
  /** Inner ones too, in the order of their files' paths. */
  readonly types: readonly JavaType[];
  /** By its qualified or its binary name. */
  find(name: string): JavaType | undefined;
  /** All its classes and interfaces, each once, nearest first. */
  ancestorsOf(type: JavaType): readonly Ancestor[];
  /** The value of literals, constants of any class, and their concatenation. Undefined if it is not constant. */
  constantOf(expression: Expression | undefined, within: JavaType): string | number | boolean | null | undefined;
}

/** A file under a module's `src/main`, other than Java. */
export interface Resource {
  /** From the project's folder, with forward slashes. */
  readonly file: string;
  /** Its path on Java's class path: `mapper/UserMapper.xml`. */
  readonly classPath: string;
  /** The module's folder, from the project's; empty for the project's own. */
  readonly module: string;
}

export interface JavaProject {
  /** Absolute. */
  readonly folder: string;
  readonly sources: JavaSources;
  /** The XML, YAML and properties files. */
  readonly resources: readonly Resource[];
  /** A file's text, in whatever encoding it was saved. */
  readText(file: string): string;
}

export const simpleName = (name: string): string => name.slice(name.lastIndexOf('.') + 1);

/** By its simple name, since a wildcard import hides the package. */
export function annotationOf(
  owner: { readonly annotations: readonly Annotation[] },
  name: string,
): Annotation | undefined {
  return owner.annotations.find((annotation) => simpleName(annotation.name) === name);
}
