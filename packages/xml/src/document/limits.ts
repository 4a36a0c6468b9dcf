export const MAX_FILE_BYTES = 16 * 1024 * 1024;
/** A file's elements, texts and CDATA sections. */
export const MAX_NODES = 500_000;
export const MAX_ELEMENT_DEPTH = 200;
export const MAX_ENTITY_DEPTH = 20;
/** The characters that a file's own entities may add to it, in all. */
export const MAX_ENTITY_CHARACTERS = 4_000_000;
