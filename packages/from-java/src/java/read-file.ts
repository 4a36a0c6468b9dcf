import type { Node } from 'web-tree-sitter';
import type { EnumConstant, JavaField, JavaMethod, JavaType } from './model.js';
import { addImport, type Names, type Unit } from './names.js';
import {
  type Documented,
  declarationsIn,
  readComponents,
  readConstant,
  readDeclaration,
  readFields,
  readMethod,
  readTypeParameters,
} from './read-members.js';
import { dottedName, type Reading, readTypeRef } from './read-type-ref.js';
import { field, type Parse, partOf, partsOf } from './syntax.js';

const KINDS: Record<string, JavaType['kind']> = {
  class_declaration: 'class',
  interface_declaration: 'interface',
  enum_declaration: 'enum',
  record_declaration: 'record',
  annotation_type_declaration: 'annotation',
};

const isInterface = (type: JavaType | undefined): boolean => type?.kind === 'interface' || type?.kind === 'annotation';

function impliedModifiers(kind: JavaType['kind'], outer: JavaType | undefined): string[] {
  const own = kind === 'record' ? ['final'] : [];
  if (isInterface(outer)) return ['public', 'static', ...own];
  return outer && kind !== 'class' ? ['static', ...own] : own;
}

function readType(declared: Documented, kind: JavaType['kind'], around: Reading): JavaType {
  const { node } = declared;
  const { type: outer, unit } = around;
  const declaration = readDeclaration(declared, around, impliedModifiers(kind, outer));
  const { name } = declaration;
  const topName = unit.packageName ? `${unit.packageName}.${name}` : name;
  const [typeParameters, header] = readTypeParameters(node, around);
  const [superclass] = partsOf(field(node, 'superclass'));
  const interfaces = partOf(field(node, 'interfaces') ?? partOf(node, 'extends_interfaces'), 'type_list');
  const type = {
    ...declaration,
    kind,
    qualifiedName: outer ? `${outer.qualifiedName}.${name}` : topName,
    binaryName: outer ? `${outer.binaryName}$${name}` : topName,
    packageName: unit.packageName,
    outer,
    typeParameters,
    superclass: superclass && readTypeRef(superclass, header),
    interfaces: partsOf(interfaces).map((part) => readTypeRef(part, header)),
    inner: [] as JavaType[],
    fields: [] as JavaField[],
    methods: [] as JavaMethod[],
    constructors: [] as JavaMethod[],
    constants: [] as EnumConstant[],
  };

  const reading = { ...around, type };
  const components = field(node, 'parameters');
  type.fields.push(...readComponents(components, reading));
  for (const member of declarationsIn(field(node, 'body'), reading)) {
    const what = member.node.type;
    const innerKind = KINDS[what];
    if (innerKind) type.inner.push(readType(member, innerKind, reading));
    else if (what === 'enum_constant') type.constants.push(readConstant(member, reading));
    else if (what === 'field_declaration' || what === 'constant_declaration')
      type.fields.push(...readFields(member, reading, isInterface(type) ? ['public', 'static', 'final'] : []));
    else if (what === 'method_declaration' || what === 'annotation_type_element_declaration')
      type.methods.push(readMethod(member, reading, isInterface(type)));
    else if (what.endsWith('constructor_declaration'))
      type.constructors.push(readMethod(member, reading, false, components));
  }
  return type;
}

/** The top-level types of a file. Their names are resolved by `names.finish()`. */
export function readFile(root: Node, file: string, source: string, names: Names, parse: Parse): JavaType[] {
  const unit: Unit = {
    file,
    packageName: '',
    imports: new Map(),
    staticImports: new Map(),
    wildcards: [],
    staticWildcards: [],
  };
  const reading: Reading = { unit, type: undefined, variables: [], locals: new Set(), source, names, parse };
  return declarationsIn(root, reading).flatMap((declared) => {
    const { node } = declared;
    const kind = KINDS[node.type];
    if (kind) return [readType(declared, kind, reading)];
    const parts = node.children;
    const has = (type: string) => parts.some((part) => part.type === type);
    const named = parts.find(({ type }) => type.endsWith('identifier'));
    if (node.type === 'package_declaration') unit.packageName = dottedName(named, reading);
    if (node.type === 'import_declaration') addImport(unit, dottedName(named, reading), has('static'), has('asterisk'));
    return [];
  });
}
