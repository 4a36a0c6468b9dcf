/** A mapper method's arguments by name. Unlike in other objects, a name that is missing here is a mistake. */
export class NamedParameters {
  [name: string]: unknown;
}
