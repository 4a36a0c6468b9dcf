import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { type Database, freshUrl } from '../../../tests/support/databases.js';
import { folderWith } from '../../../tests/support/files.js';
import { convertJavaProject } from '../src/index.js';

const IMPORTS = `package shop;
import java.util.*;
import org.apache.ibatis.annotations.*;
import org.apache.ibatis.cursor.Cursor;
import org.apache.ibatis.session.*;
`;

export const USER = `public class User {
  private Integer id; private String name; private Integer age;
  public Integer getId() { return id; } public void setId(Integer id) { this.id = id; }
}`;

/** Converts classes of the package `shop` and the bodies of mapper files, each given by its simple name. */
export async function convert(classes: Record<string, string>, xml: Record<string, string> = {}) {
  const files = [
    ...Object.entries(classes).map(([name, text]) => [`src/main/java/shop/${name}.java`, IMPORTS + text]),
    ...Object.entries(xml).map(([name, text]) => [
      `src/main/resources/shop/${name}.xml`,
      `<mapper namespace="shop.${name}">${text}</mapper>`,
    ]),
  ];
  const out = folderWith();
  const converted = await convertJavaProject({ project: folderWith(Object.fromEntries(files)), out });
  symlinkSync(fileURLToPath(new URL('../../../node_modules', import.meta.url)), join(out, 'node_modules'), 'junction');
  return { ...converted, out, messages: converted.findings.map(({ message }) => message) };
}

/** The output's exports, and a factory on a database with three users. */
export async function opened(out: string, database: Database, options = {}) {
  const exports = await import(join(out, 'index.ts'));
  const setup = [
    `create table users (id ${database.types.key}, name varchar(20), age int)`,
    "insert into users (name, age) values ('ann', 30), ('bob', 17), ('cy', null)",
  ];
  const statements = setup.map((sql, i) => ({ id: `step${i}`, kind: 'update', sql }));
  const configure = (configuration) => configuration.addMapper({ namespace: 'setup', statements });
  const factory = await exports.open({ url: await freshUrl(database), configure, logger: { warn() {} }, ...options });
  onTestFinished(() => factory.close());
  for (const { id } of statements) await factory.update(`setup.${id}`);
  return { ...exports, factory };
}

export const namesOf = (users: Iterable<{ name: string }>): string[] => [...users].map(({ name }) => name);
