import { substituteProperties } from '@tybatis/core';
import { childOf, childrenOf, type XmlElement } from '../document/xml-element.js';
import type { WithheldProperty } from '../resources/source.js';

const SECRET_WORD = /passw|passphrase|pwd|secret|credential|apikey|(?:^|[ ])(?:pass|pw|token|key|auth|salt)s?\d*$/;
/** A URL or a connection string with a password in it, or a private key. */
const SECRET_TEXT = /:\/\/[^/\s:]*:\S+@|(?:passw(?:or)?d|pwd|secret|token|[?&;]\w*key)\s*=\s*[^\s&;]|PRIVATE KEY-----/i;
/** The part of such a text that holds the password. */
const SECRET_PART = /(?:(?<=:\/\/[^/\s:]*:)[^@\s]*@.*|(?:passw(?:or)?d|pwd|secret|token|key)\s*=[^\s&;]*)/gi;
const MARK = '\0';

function isSecretName(name: string): boolean {
  const words = name.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2').replace(/[._-]/g, ' ');
  return SECRET_WORD.test(words.toLowerCase());
}

function* elementsOf(element: XmlElement): Generator<XmlElement> {
  yield element;
  for (const child of childrenOf(element)) yield* elementsOf(child);
}

/** The text with a mark wherever it uses the property, and with no other placeholder. */
function marked(text: string, name: string): string {
  return substituteProperties(text, { [name]: MARK }).replace(/\$\{[^{}]*\}/g, 'x');
}

function uses(element: XmlElement, name: string, except?: XmlElement): boolean {
  if (element === except) return false;
  const texts = [
    ...Object.values(element.attributes),
    ...element.children.map((node) => ('text' in node ? node.text : '')),
  ];
  const isUsedIn = (text: string): boolean => text.includes(name) && marked(text, name).includes(MARK);
  return texts.some(isUsedIn) || childrenOf(element).some((child) => uses(child, name, except));
}

/** What the documents, as they were written, show of secrets. */
export class Secrets {
  readonly #config: XmlElement;
  readonly #mappers: readonly XmlElement[];
  readonly #properties: readonly XmlElement[];

  constructor(config: XmlElement, mappers: readonly XmlElement[]) {
    this.#config = config;
    this.#mappers = mappers;
    this.#properties = [config, ...mappers]
      .flatMap((root) => [...elementsOf(root)])
      .filter(({ name }) => name === 'property');
  }

  /** The `<property>` elements with a secret written into them, as a value or as a default. */
  get written(): XmlElement[] {
    return this.#properties.filter(({ attributes: { name = '', value = '' } }) => {
      const literal = substituteProperties(value, {}).replace(/\$\{[^{}]*\}/g, '');
      return isSecretName(name) ? literal !== '' : SECRET_TEXT.test(literal);
    });
  }

  /** Whether an entry of a properties file looks secret: by its name, by its value, or by where it is used. */
  isSecret(name: string, value: string): boolean {
    if (value === '') return false;
    if (isSecretName(name) || SECRET_TEXT.test(value)) return true;
    return this.#properties.some(({ attributes }) => {
      const text = marked(attributes.value ?? '', name);
      if (isSecretName(attributes.name ?? '')) return text.includes(MARK);
      return (text.match(SECRET_PART) ?? []).some((part) => part.replace(/@[^@]*$/, '').includes(MARK));
    });
  }

  /** Says which calls cannot do without the property. */
  withhold(name: string): WithheldProperty {
    const section = childOf(this.#config, 'environments');
    if ([this.#config, ...this.#mappers].some((root) => uses(root, name, section))) return { name };
    const using = childrenOf(section).filter((environment) => uses(environment, name));
    return { name, environments: using.map(({ attributes }) => attributes.id ?? '') };
  }
}
