import { XSD_STRING, badInput, nameTerm, toAbsoluteIri, type Literal } from '../../../logic/index.js';

export const XML_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';
// eslint-disable-next-line no-control-regex -- XML 1.0 has no spelling for these
const NOT_XML = /[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|\p{Surrogate}/u;

export function escapeXml(text: string): string {
  const unfit = NOT_XML.exec(text)?.[0].charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
  if (unfit) throw badInput(`The result holds the character U+${unfit}, which XML cannot. Ask for JSON or Turtle.`);
  return text.replace(/[&<>"\r]/g, (char) => `&#${char.charCodeAt(0)};`);
}

/** The attribute that gives a literal's language or datatype, with a blank before it. */
export function literalAttribute({ datatype, language }: Literal, datatypeAttribute: string): string {
  if (language) return ` xml:lang="${language}"`;
  return datatype === XSD_STRING ? '' : ` ${datatypeAttribute}="${escapeXml(toAbsoluteIri(nameTerm(datatype)))}"`;
}
