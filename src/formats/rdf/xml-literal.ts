import { compareText } from '../../logic/index.js';

interface XmlName {
  readonly name: string;
  readonly prefix: string;
  readonly local: string;
  readonly uri: string;
}

interface XmlTag extends XmlName {
  readonly attributes: Readonly<Record<string, XmlName & { readonly value: string }>>;
}

/** Prefix to namespace. */
export type Declared = ReadonlyMap<string, string>;

const ESCAPES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\t': '&#x9;',
  '\n': '&#xA;',
  '\r': '&#xD;',
};

export function canonicalText(text: string): string {
  return text.replace(/[&<>\r]/g, (char) => ESCAPES[char]!);
}

/** A start tag in exclusive canonical XML: it declares just the namespaces that it uses and that `outer` lacks. */
export function canonicalTag(tag: XmlTag, outer: Declared): { text: string; declared: Declared } {
  const attributes = Object.values(tag.attributes)
    .filter(({ name, prefix }) => name !== 'xmlns' && prefix !== 'xmlns')
    .sort((a, b) => compareText(a.uri, b.uri) || compareText(a.local, b.local));
  const used = new Map([tag, ...attributes.filter(({ prefix }) => prefix)].map(({ prefix, uri }) => [prefix, uri]));
  const fresh = [...used]
    .filter(([prefix, uri]) => prefix !== 'xml' && (outer.get(prefix) ?? '') !== uri)
    .sort(([a], [b]) => compareText(a, b));
  const pairs = [
    ...fresh.map(([prefix, value]) => ({ name: prefix ? `xmlns:${prefix}` : 'xmlns', value })),
    ...attributes,
  ].map(({ name, value }) => ` ${name}="${value.replace(/[&<"\t\n\r]/g, (char) => ESCAPES[char]!)}"`);
  return { text: `<${tag.name}${pairs.join('')}>`, declared: fresh.length ? new Map([...outer, ...fresh]) : outer };
}
