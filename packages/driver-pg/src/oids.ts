/** The ids of built-in types, which never change. */
export const Oid = {
  inferred: 0,
  bool: 16,
  bytea: 17,
  int8: 20,
  int2: 21,
  int4: 23,
  text: 25,
  json: 114,
  float4: 700,
  float8: 701,
  boolArray: 1000,
  textArray: 1009,
  int8Array: 1016,
  float8Array: 1022,
  varchar: 1043,
  date: 1082,
  time: 1083,
  timestamp: 1114,
  timestamptz: 1184,
  interval: 1186,
  numeric: 1700,
  refcursor: 1790,
  void: 2278,
  uuid: 2950,
  jsonb: 3802,
} as const;

export const INTEGERS: readonly number[] = [Oid.int2, Oid.int4, Oid.int8];
export const ARRAYS: readonly number[] = [Oid.boolArray, Oid.textArray, Oid.int8Array, Oid.float8Array];
