import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { folderWith } from '../../../tests/support/files.js';
import { readProject } from '../src/java/read-project.js';
import { Report } from '../src/report.js';
import { read, readFolder } from './java-support.js';

describe('finding files', () => {
  it('reads every module, and no tests or build output', async () => {
    const { names, resources } = await read({
      'pom.xml': '<project/>',
      'a/src/main/java/shop/build/A.java': 'package shop.build; class A {}',
      'a/src/main/java/shop/test/B.java': 'package shop.test; class B {}',
      'a/src/main/java/shop/A.xml': '',
      'a/src/main/resources/application.yml': '',
      'a/src/main/resources/archetype/No.java': 'class #{name} {}',
      'a/src/test/java/No.java': 'class No {}',
      'a/target/classes/application.yml': '',
      'a/target/copy/src/main/java/No.java': 'class No {}',
      '.cache/src/main/java/No.java': 'class No {}',
      'node_modules/x/src/main/java/No.java': 'class No {}',
      'a/bin/pom.xml': '',
      'a/bin/src/main/resources/application.yml': '',
      'checks/pom.xml': '',
      'checks/src/integrationTest/java/No.java': 'class No {}',
      'group/test/build.gradle': '',
      'group/test/src/main/java/C.java': 'class C {}',
    });
    expect(names).toEqual(['shop.build.A', 'shop.test.B', 'C']);
    expect(resources).toEqual([
      { file: 'a/src/main/java/shop/A.xml', classPath: 'shop/A.xml', module: 'a' },
      { file: 'a/src/main/resources/application.yml', classPath: 'application.yml', module: 'a' },
    ]);
  });

  it.each([
    [
      'pom.xml',
      `<project><build><sourceDirectory>\${basedir}/code</sourceDirectory><!-- <sourceDirectory>checks</sourceDirectory> -->
       <resources><resource><directory>conf</directory></resource></resources></build></project>`,
    ],
    [
      'build.gradle',
      "sourceSets {\n main {\n java { srcDirs = [\n'code'] }\n resources.srcDir 'conf'\n }\n test { java.srcDir 'checks' } }",
    ],
    ['build.gradle.kts', 'sourceSets["main"].java.srcDir("code")\nsourceSets.main { resources.srcDirs("conf") }'],
  ])('takes the folders that %s names', async (name, text) => {
    const { names, resources } = await read({
      [name]: text,
      'code/A.java': 'class A {}',
      'checks/No.java': 'class No {}',
      'conf/mapper/A.xml': '',
    });
    expect([names, resources.map(({ classPath }) => classPath)]).toEqual([['A'], ['mapper/A.xml']]);
  });

  it('tells packages from tests and output in a plain folder', async () => {
    const { names, resources } = await read({
      'src/shop/target/A.java': 'package shop.target; class A {}',
      'src/shop/A.xml': '',
      'test/shop/No.java': 'package shop; class No {}',
      'bin/shop/A.xml': '',
    });
    expect([names, resources.map(({ classPath }) => classPath)]).toEqual([['shop.target.A'], ['shop/A.xml']]);
  });

  it('reads each file once, whatever links lead to it', async () => {
    const folder = folderWith({ 'm/src/main/java/p/A.java': 'package p; class A {}' });
    const links = { a: 'm', 'm/up': '.', 'm/src/main/java/p/loop': 'm/src', dead: 'none', self: 'self' };
    for (const [link, target] of Object.entries(links)) symlinkSync(join(folder, target), join(folder, link));
    const { sources, findings } = await readFolder(folder);
    expect([sources.types.map(({ place }) => place.file), findings]).toEqual([['m/src/main/java/p/A.java'], []]);
  });

  it('tells of each file, faulty ones too', async () => {
    const calls: unknown[] = [];
    const folder = folderWith({ 'A.java': 'class {', 'B.java': '' });
    await readProject(folder, new Report(), (...args) => calls.push(args.join(' ')));
    expect(calls).toEqual(['1 2 A.java', '2 2 B.java']);
  });
});

describe('encodings', () => {
  const source = (text: string) => `// one\nclass A {\n  String s = "${text}"; }`;
  it.each([
    ['GBK', Buffer.from(source('\xd3\xc3\xbb\xa7'), 'latin1'), '用户'],
    ['GBK that ends in the byte of a backslash', Buffer.from(source('\xd3\xc3\xd5\x5c'), 'latin1'), '用誠'],
    ['Latin-1', Buffer.from(source('Größe'), 'latin1'), 'Größe'],
    ['UTF-8 with a mark', `\ufeff${source('用😀')}`, '用😀'],
    ['UTF-16LE', Buffer.from(`\ufeff${source('用户')}`, 'utf16le'), '用户'],
    ['UTF-16BE', Buffer.from(`\ufeff${source('用户')}`, 'utf16le').swap16(), '用户'],
    ['CRLF', source('x').replaceAll('\n', '\r\n'), 'x'],
    ['CR', source('x').replaceAll('\n', '\r'), 'x'],
    ['escapes', source('\\u7528\\\\u0041\\0\\101\\ud83d\\ude00').replace('A', '\\u0041'), '用\\u0041\0A😀'],
  ])('reads %s', async (_name, content, value) => {
    const { constants, type } = await read({ 'A.java': content });
    expect([constants('A'), type('A').fields[0].place.line]).toEqual([[value], 3]);
  });
});

describe('faults', () => {
  it.each([
    ['a missing semicolon', 'interface A {\n  int a();\n  int b()\n}', 3],
    ['a stray word', 'class A {\n  int a;\n  int b c d;\n  int e;\n}', 3],
    ['an open parenthesis', 'package p;\n\ninterface A {\n  int a();\n  int b(;\n}', 5],
    ['a file cut short', 'package p;\nimport q.B;\npublic class A {\n  int a;\n  void b(int', 5],
    ['a body that is never closed', 'class A {\n  void a() { if (x) {\n  }\n  void b() {}\n}', 4],
    ['text that is no class', 'package p;\nhello world;', 2],
  ])('reports %s with its line, and goes on', async (_name, text, line) => {
    const { names, findings } = await read({ 'A.java': text, 'B.java': 'class B {}' });
    expect(names).toEqual(['B']);
    expect(findings).toEqual([expect.stringContaining(`fault A.java:${line} The file does not parse`)]);
  });

  it('finds none in rare forms of Java', async () => {
    const { findings, constants, type } = await read({
      'A.java': `interface A { String S = "@a ... case b.c(\0"; void a(String @Nullable ... names);
        default boolean b(Object o) { return o instanceof Shape.Dot(int x); } }\x1a`,
    });
    expect([findings, constants('A')]).toEqual([[], ['@a ... case b.c(\0']]);
    expect(type('A').methods[0].parameters).toMatchObject([{ name: 'names', isVarargs: true }]);
  });

  it('keeps the declarations around a faulty body', async () => {
    const { type, findings } = await read({ 'A.java': 'class A {\n int a() {\n return 1 +; }\n int b; }' });
    expect(findings).toEqual([expect.stringContaining("fault A.java:3 A method's body")]);
    expect(type('A').fields).toHaveLength(1);
    expect(type('A').methods[0].body?.statements()).toMatchObject([{ kind: 'other' }]);
  });

  it('reports a class that two modules declare', async () => {
    const { names, findings } = await read({
      'a/src/main/java/A.java': 'class A {}',
      'b/src/main/java/A.java': 'class A { class B {} }',
    });
    expect(names).toEqual(['A']);
    expect(findings).toEqual([expect.stringMatching(/^todo b\/src.*:1 A is also declared in a\/src/)]);
  });

  it('cuts a cycle of supertypes', async () => {
    const { sources, findings } = await read({
      'A.java': 'class A extends B { X x; }\nclass B extends A {}\ninterface I extends I {}\nclass C extends C.D {}',
    });
    for (const type of sources.types) expect(sources.ancestorsOf(type).map((each) => each.type)).not.toContain(type);
    expect(findings.map((finding) => finding.slice(0, 16))).toEqual([
      'fault A.java:1 A',
      'fault A.java:2 B',
      'fault A.java:3 I',
    ]);
  });
});
