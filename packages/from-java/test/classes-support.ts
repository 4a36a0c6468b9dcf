import { join } from 'node:path';
import type { App } from '../src/app/model.js';
import { writeClasses } from '../src/classes/write-classes.js';
import { enumHandlers } from '../src/classes/write-enum.js';
import { writeIndex } from '../src/output/index-file.js';
import { TsModule } from '../src/output/ts-module.js';
import { compile, conversionOf, written } from './examples-support.js';

const IMPORTS = `import java.util.*; import java.math.*; import lombok.*; import org.apache.ibatis.annotations.*;
import com.baomidou.mybatisplus.annotation.*; import com.baomidou.mybatisplus.core.mapper.BaseMapper;`.replace(
  '\n',
  ' ',
);

/** Converts these classes of the package `shop`, and loads what was written. */
export async function converted(classes: Record<string, string>, app: Partial<App> = {}) {
  const sources = Object.entries(classes).map(([name, text]) => [name, `${IMPORTS} ${text}`]);
  const conversion = await conversionOf(Object.fromEntries(sources));
  Object.assign(conversion.app, app);
  for (const type of conversion.sources.types) if (type.kind !== 'interface' && !type.outer) conversion.need(type);
  const types = writeClasses(conversion);
  writeIndex(conversion, types);
  const open = new TsModule('open.ts');
  open.add(`export type OpenOptions = {};\nexport const open = [${enumHandlers(conversion, open)}];`);
  conversion.output.add(open.path, open);
  const folder = written(conversion);
  const { open: typeHandlers, ...loaded } = await import(join(folder, 'index.ts'));
  return {
    loaded,
    typeHandlers,
    typeAliases: Object.fromEntries(types.map(({ binaryName, name }) => [binaryName, loaded[name]])),
    counts: conversion.report.counts,
    findings: conversion.report.findings.map(({ severity, message }) => `${severity} ${message}`),
    compile: (program = '') => compile(folder, `import * as shop from './index.js';\n${program}`),
  };
}
