import type { App } from './app/model.js';
import type { JavaProject, JavaSources, JavaType, Place } from './java/model.js';
import type { Output } from './output/output.js';
import type { Export } from './output/ts-module.js';
import type { Report } from './report.js';

/** What the writers of one conversion share. */
export class Conversion {
  readonly project: JavaProject;
  readonly sources: JavaSources;
  readonly app: App;
  readonly output: Output;
  readonly report: Report;
  /** The classes, records and enums to write. It grows while they are written. */
  readonly needed = new Set<JavaType>();
  /** The type handlers that `#{}` names in annotations' SQL. */
  readonly handlerNames: { readonly name: string; readonly place: Place }[] = [];
  /** The Java types for which the application registers a handler. */
  readonly handledTypes = new Set<string>();

  constructor(project: JavaProject, app: App, output: Output, report: Report) {
    this.project = project;
    this.sources = project.sources;
    this.app = app;
    this.output = output;
    this.report = report;
  }

  /** Has a class, a record or an enum written, and says where. */
  need(type: JavaType): Export {
    this.needed.add(type);
    return this.output.exportOf(type);
  }
}
