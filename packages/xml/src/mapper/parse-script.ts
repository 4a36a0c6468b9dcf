import type { ScriptNode, SourceLocation } from '@tybatis/core';
import { scriptGrammar } from '../document/grammar.js';
import { parseXml } from '../document/parse-xml.js';

/** The children of a `<script>…</script>` string. */
export function parseScript(text: string, location: SourceLocation = { file: '<script>', line: 1 }): ScriptNode[] {
  return parseXml(text, location, scriptGrammar).children;
}
