/** Java's `long`. It is read as a number, and as a bigint beyond 2^53, so that it is never rounded. */
export type Long = number | bigint;
