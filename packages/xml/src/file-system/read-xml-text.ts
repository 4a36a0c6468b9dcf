import { decodeXml } from '../document/decode-xml.js';
import { readBytes } from './files.js';

/** The text of an XML file, in whatever encoding it was saved. */
export function readXmlText(file: string): string {
  return decodeXml(readBytes(file), file);
}
