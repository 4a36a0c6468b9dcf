// The calls of Java's libraries that a JSON handler is made of.

import { simpleName } from '../java/model.js';

interface Library {
  /** The classes whose methods these are, by simple name, since a wildcard import hides the package. */
  readonly classes: RegExp;
  readonly writes: RegExp;
  readonly reads: RegExp;
}

const LIBRARIES: readonly Library[] = [
  { classes: /^(?:Object|Json)Mapper$/, writes: /^writeValueAs(?:String|Bytes)$/, reads: /^read(?:Value|Tree)$/ },
  { classes: /^(?:Gson|JsonParser)$/, writes: /^toJson$/, reads: /^(?:fromJson|parseString|parse)$/ },
  {
    classes: /^JSON(?:Object|Array)?$/,
    writes: /^toJSON(?:String|Bytes)$/,
    reads: /^parse(?:Object|Array)?$/,
  },
  { classes: /^JSONUtil$/, writes: /^toJson(?:Pretty)?Str$/, reads: /^(?:parse(?:Obj|Array)?|toBean|toList)$/ },
];

/** What a library's method does with its first argument. */
export function jsonRoleOf(className: string, method: string): 'writes' | 'reads' | undefined {
  const library = LIBRARIES.find(({ classes }) => classes.test(simpleName(className)));
  return library?.writes.test(method) ? 'writes' : library?.reads.test(method) ? 'reads' : undefined;
}

/** Whether the class is a library's tree of JSON, whose `toString` gives its text. */
export const isJsonTree = (className: string): boolean =>
  /^(?:JSON(?:Object|Array)?|(?:Json|Object|Array)Node|Json(?:Element|Object|Array))$/.test(simpleName(className));

/** Whether it is one of MyBatis-Plus's or MyBatis-Flex's. */
export const isLibraryJsonHandler = (name: string): boolean =>
  /^(?:com\.(?:baomidou|mybatisflex)\.[\w.]+\.)?(?:Jackson3?|Gson|Fastjson2?)TypeHandler$/.test(name);
