import {
  XSD_STRING,
  iriOf,
  isJsonList,
  isNumber,
  isText,
  jsonAt,
  jsonOf,
  jsonText,
  lexicalOf,
  textTerm,
  typedTerm,
  type Term,
} from '../../logic/index.js';

/** `type` is "number", "text" or "boolean" for a value of just that type, or "json" for the text of any but null. */
export function member(document: Term, type: Term, ...path: Term[]): Term | null {
  const found = jsonAt(jsonOf(document), path.map(lexicalOf)) ?? null;
  if (found === null) return null;
  if (type === '"json"') return textTerm(jsonText(found));
  if (typeof found !== 'string') return null;
  return type === (isNumber(found) ? '"number"' : isText(found) ? '"text"' : '"boolean"') ? found : null;
}

/** The items of a JSON list, whose strings are of the datatype. Null for an item that is no plain value. */
export function itemsOf(list: Term, datatype: Term): (Term | null)[] | undefined {
  const [json, type] = [jsonOf(list), iriOf(datatype)];
  if (!isJsonList(json)) return undefined;
  return json.map((item) =>
    typeof item !== 'string' ? null : isText(item) && type !== XSD_STRING ? typedTerm(lexicalOf(item), type) : item,
  );
}
