import {
  XSD_STRING,
  isLiteral,
  isNumber,
  isUnknown,
  lexicalOf,
  literalOf,
  nameTerm,
  toAbsoluteIri,
  type Term,
} from '../../../logic/index.js';
import { writeNode } from '../../rdf/writer.js';
import type { ResultFormat, ResultRow } from './format.js';
import { XML_DECLARATION, escapeXml, literalAttribute } from './xml-text.js';

const json: ResultFormat = {
  types: ['application/sparql-results+json', 'application/json'],
  name: 'SPARQL_Results_JSON',
  boolean: (value) => `{"head":{},"boolean":${value}}\n`,
  open(columns) {
    const keys = columns.map((column) => JSON.stringify(column));
    let rows = 0;
    return {
      head: `{"head":{"vars":[${keys.join(',')}]},"results":{"bindings":[`,
      row(row: ResultRow): string {
        let members = '';
        for (let i = 0; i < row.length; i++)
          if (row[i] !== null) members += `${members && ','}${keys[i]}:${jsonTerm(row[i]!)}`;
        return `${rows++ ? ',' : ''}\n{${members}}`;
      },
      tail: () => '\n]}}\n',
    };
  },
};

function jsonTerm(term: Term): string {
  if (isUnknown(term)) return `{"type":"bnode","value":"${term.slice(2)}"}`;
  if (!isLiteral(term)) return `{"type":"uri","value":"${toAbsoluteIri(term)}"}`;
  const { lexical, datatype, language } = literalOf(term);
  const more = language
    ? `,"xml:lang":"${language}"`
    : datatype === XSD_STRING
      ? ''
      : `,"datatype":"${toAbsoluteIri(nameTerm(datatype))}"`;
  return `{"type":"literal","value":${JSON.stringify(lexical)}${more}}`;
}

const XML_HEAD = `${XML_DECLARATION}<sparql xmlns="http://www.w3.org/2005/sparql-results#">\n`;

const xml: ResultFormat = {
  types: ['application/sparql-results+xml', 'application/xml', 'text/xml'],
  name: 'SPARQL_Results_XML',
  boolean: (value) => `${XML_HEAD}<head/>\n<boolean>${value}</boolean>\n</sparql>\n`,
  open(columns) {
    const names = columns.map(escapeXml);
    const binding = (term: Term | null, i: number): string =>
      term === null ? '' : `<binding name="${names[i]}">${xmlTerm(term)}</binding>`;
    return {
      head: `${XML_HEAD}<head>${names.map((name) => `<variable name="${name}"/>`).join('')}</head>\n<results>\n`,
      row: (row) => `<result>${row.map(binding).join('')}</result>\n`,
      tail: () => '</results>\n</sparql>\n',
    };
  },
};

function xmlTerm(term: Term): string {
  if (isUnknown(term)) return `<bnode>${term.slice(2)}</bnode>`;
  if (!isLiteral(term)) return `<uri>${escapeXml(toAbsoluteIri(term))}</uri>`;
  const literal = literalOf(term);
  return `<literal${literalAttribute(literal, 'datatype')}>${escapeXml(literal.lexical)}</literal>`;
}

const csv: ResultFormat = {
  types: ['text/csv'],
  name: 'SPARQL_Results_CSV',
  open: (columns) => ({
    head: `${columns.join(',')}\r\n`,
    // Readers skip a line that is empty.
    row: (row) => `${row.map(csvCell).join(',') || (row.length ? '""' : '')}\r\n`,
    tail: () => '',
  }),
};

function csvCell(term: Term | null): string {
  if (term === null || isUnknown(term)) return term ?? '';
  const text = isLiteral(term) ? lexicalOf(term) : toAbsoluteIri(term);
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

const tsv: ResultFormat = {
  types: ['text/tab-separated-values'],
  name: 'SPARQL_Results_TSV',
  open: (columns) => ({
    head: `${columns.map((column) => `?${column}`).join('\t')}\n`,
    row: (row) =>
      `${row.map((term) => (term === null ? '' : isNumber(term) ? term : writeNode(term, true))).join('\t')}\n`,
    tail: () => '',
  }),
};

/** The formats of SELECT's results, the default first. */
export const TABLE_FORMATS: readonly ResultFormat[] = [json, xml, csv, tsv];
