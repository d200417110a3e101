import { XSD, XSD_STRING, isNumber, isText, lexicalOf, numberTerm, textTerm, type Term } from '../../logic/index.js';
import {
  naturalTerm,
  type DerivedColumn,
  type Domain,
  type Reading,
  type SourceValue,
} from '../../store/view/index.js';
import {
  TRIMMED,
  decimalOf,
  domainOver,
  mapDefined,
  plainDomain,
  withoutComparisons,
  type ColumnType,
  type TypedReading,
} from '../sql/index.js';
import { literal } from './dialect.js';
import { domainOf, type TextOrder } from './domains.js';
import { readArray, readInterval, readMoney, spellArray, spellInterval } from './spellings.js';
import { columnType, parserOf, type PostgresType } from './types.js';

/** What the server says of types that have no fixed object id, and of its locale. */
export interface TypeFacts {
  readonly moneyScale: number;
  /** Whether `lower` knows the letters beyond ASCII, as JavaScript does. */
  readonly foldsUnicode: boolean;
  /** By object id, with its name as a cast spells it. */
  readonly enums: ReadonlyMap<number, { readonly name: string; readonly labels: readonly string[] }>;
  readonly citext: number | undefined;
}

const [BOOL, TEXT, JSON_TYPE, MONEY, BPCHAR, INTERVAL, NUMERIC, JSONB] = [16, 25, 114, 790, 1042, 1186, 1700, 3802];
/** By the object id of an array type, that of its items. The items of any other are text. */
const ITEMS: Readonly<Record<number, number>> = {
  ...{ 1000: 16, 1005: 21, 1007: 23, 1016: 20, 1021: 700, 1022: 701, 1231: 1700 },
  ...{ 1182: 1082, 1183: 1083, 1115: 1114, 1185: 1184 },
};
const DATATYPES: Readonly<Record<number, string>> = { 1082: 'date', 1083: 'time', 1114: 'dateTime', 1184: 'dateTime' };

export async function readTypeFacts(
  ask: (sql: string) => Promise<readonly (readonly unknown[])[]>,
): Promise<TypeFacts> {
  const [[moneyScale, foldsUnicode, citext] = []] = await ask(`
    SELECT scale(1::money::numeric), CASE WHEN getdatabaseencoding() = 'UTF8' THEN ascii(lower(chr(201))) = 233 ELSE false END,
      to_regtype('citext')::oid::int8`);
  const enums = await ask(`
    SELECT enumtypid::int8, enumtypid::regtype::text, json_agg(enumlabel ORDER BY enumsortorder)::text
    FROM pg_enum JOIN pg_type t ON t.oid = enumtypid WHERE has_schema_privilege(typnamespace, 'USAGE') GROUP BY enumtypid`);
  return {
    moneyScale: Number(moneyScale),
    foldsUnicode: foldsUnicode === true,
    citext: citext === null ? undefined : Number(citext),
    enums: new Map(
      enums.map(([id, name, labels]) => [
        Number(id),
        { name: name as string, labels: JSON.parse(labels as string) as string[] },
      ]),
    ),
  };
}

/** `columnType`, with what the server can do for the types that are read as the text that they print as. */
export function furtherType(id: number, base: ColumnType, order: TextOrder, facts: TypeFacts): PostgresType {
  const text = domainOf('text', order === 'code points' ? 'locale' : order);
  const declared = facts.enums.get(id);
  if (declared && text) return enumType(base, text, declared.name, declared.labels);
  if (id === facts.citext && text) return citextType(base, text, facts.foldsUnicode);
  if (id === JSON_TYPE || id === JSONB) return { ...base, member: memberOf(order) };
  const readAs = (name: string): TypedReading | undefined => {
    if (name === 'trimmed' && id === BPCHAR) return trimmed(base, text);
    if (name === 'money' && id === MONEY) return money(facts.moneyScale);
    if (name === 'duration' && id === INTERVAL) return interval(base);
    return name === 'list' && base.family === undefined ? list(base, ITEMS[id], order) : undefined;
  };
  return { ...base, readAs };
}

const asText = (column: string): string => `${column}::text`;

function enumType(base: ColumnType, text: Domain, name: string, labels: readonly string[]): PostgresType {
  const type: PostgresType = {
    ...base,
    family: `enum ${name}`,
    spellingFamily: `enum ${name}`,
    domain: { ...domainOver(text, asText), identity: (column) => column },
    // A label that is not known here may have been added since.
    keyed: (column, values) =>
      values.every((value) => labels.includes(value as string))
        ? [`${column}::${name}`, name]
        : [asText(column), 'text'],
    ranked(column, listed): DerivedColumn | undefined {
      if (listed.length !== labels.length || listed.some((label, i) => label !== labels[i])) return undefined;
      const reading: Reading = {
        term: (value) => numberTerm(labels.indexOf(value as string)),
        values: (term) => (isNumber(term) ? labels.slice(Number(term), Number(term) + 1) : []),
      };
      const bound: Domain['bound'] = (term, bind) =>
        mapDefined(labels[Number(term)], (label) => `${bind(label)}::${name}`);
      return { text: column, type: { ...type, domain: { ...plainDomain('number'), bound } }, reading };
    },
  };
  return type;
}

function citextType(base: ColumnType, text: Domain, foldsUnicode: boolean): PostgresType {
  const type: PostgresType = {
    ...base,
    family: 'citext',
    spellingFamily: 'citext',
    domain: domainOver(text, asText),
    keyed: (column) => (column.endsWith('::text') ? [column, 'text'] : [column, 'citext']),
  };
  if (!foldsUnicode) return type;
  const reading: Reading = {
    term: (value) => textTerm((value as string).toLowerCase()),
    values: (term) => (isText(term) ? [lexicalOf(term)] : []),
  };
  // Its own `=` ignores case, and its index serves that.
  const domain = {
    ...domainOver(text, (column) => `lower(${asText(column)})`),
    identity: (column: string): string => column,
  };
  return { ...type, lowered: (column) => ({ text: column, type: { ...type, family: 'caseless', domain }, reading }) };
}

/** A cast to text drops the padding, and the type's own `=` ignores it. */
function trimmed(base: ColumnType, text: Domain | undefined): TypedReading {
  const domain = text && { ...domainOver(text, asText), identity: (column: string): string => column };
  return { ...TRIMMED, type: { ...base, domain } };
}

function money(scale: number): TypedReading {
  const numeric = columnType(NUMERIC, '');
  const fits = (numeral: string): boolean => RegExp(`^-?\\d{1,${18 - scale}}(?:\\.\\d{0,${scale}})?$`).test(numeral);
  const type: PostgresType = {
    ...withoutComparisons(numeric),
    family: 'money',
    keyed: (column) => [`${column}::numeric`, 'numeric'],
    domain: {
      ...plainDomain('number'),
      // A cast would round a number with more decimals.
      bound: (term, bind) => (decimalOf(term) && fits(term) ? `${bind({ term })}::numeric::money` : undefined),
      sum: (column) => `coalesce(sum(${column}::numeric), 0)`,
    },
  };
  return {
    term: (value) => (typeof value === 'string' ? readMoney(value, scale) : undefined) ?? naturalTerm(value),
    values: (term) => (isNumber(term) ? [{ term }] : []),
    type,
  };
}

/** A month equals 30 days there, so no lookup finds just one term. */
function interval(base: ColumnType): TypedReading {
  const domain: Domain = {
    ...plainDomain('duration'),
    bound: (term, bind) => mapDefined(spellInterval(term), (text) => `${bind(text)}::interval`),
  };
  return {
    ...converting(readInterval, spellInterval),
    type: { ...withoutComparisons(base), unsearchable: true, domain },
  };
}

function list(base: ColumnType, id: number | undefined, order: TextOrder): TypedReading {
  const type = columnType(id ?? TEXT, '"C"', order === 'other encoding' ? order : 'code points');
  const datatype = DATATYPES[id ?? TEXT];
  const items: ColumnType['items'] = (column) => ({
    item: { text: 'list.item', type },
    datatype: datatype ? XSD + datatype : XSD_STRING,
    some(condition): string {
      const source = id === undefined ? `${column}::text[] COLLATE "C"` : column;
      // Only the items of a list of one dimension are plain values.
      return `(array_ndims(${column}) = 1 AND EXISTS (SELECT FROM unnest(${source}) list(item) WHERE ${condition}))`;
    },
  });
  const read = (text: string): Term | undefined => readArray(text, parserOf(id ?? TEXT));
  return { ...converting(read, spellArray), type: { ...withoutComparisons(base), unsearchable: true, items } };
}

function converting(read: (text: string) => Term | undefined, spell: (term: Term) => string | undefined): Reading {
  return {
    term: (value) => (typeof value === 'string' ? read(value) : undefined) ?? naturalTerm(value),
    values: (term): SourceValue[] => mapDefined(spell(term), (text) => [text]) ?? [],
  };
}

function memberOf(order: TextOrder): NonNullable<ColumnType['member']> {
  const types = {
    number: ['number', '::numeric', columnType(NUMERIC, '')],
    text: ['string', ' COLLATE "C"', columnType(TEXT, '"C"', order === 'other encoding' ? order : 'code points')],
    boolean: ['boolean', '::bool', columnType(BOOL, '')],
  } as const;
  return (column, asked, path) => {
    // The server reads more spellings as a place in a list, such as -1 and 01.
    if (!Object.hasOwn(types, asked) || path.some((step) => /^\s*[+-]\d+$|^\s*0\d+$|^\s+\d+$|\0/.test(step)))
      return undefined;
    const [name, cast, type] = types[asked as keyof typeof types];
    const steps = `ARRAY[${path.map(literal).join(', ')}]::text[]`;
    return {
      text: `CASE WHEN jsonb_typeof(${column}::jsonb #> ${steps}) = '${name}' THEN (${column}::jsonb #>> ${steps})${cast} END`,
      type,
    };
  };
}
