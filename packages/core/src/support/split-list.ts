/** The items of an attribute such as `keyProperty="id, code"`. */
export function splitList(text: string | undefined): string[] {
  return text === undefined
    ? []
    : text
        .split(',')
        .map((item) => item.trim())
        .filter(Boolean);
}
