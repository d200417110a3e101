/** Edits of a config that change only the characters that they must, so comments, quotes and alignment stay. */
import { isMap, isScalar, isSeq, parseDocument, type Node, type Pair, type YAMLMap } from 'yaml';

type Entry = Pair<Node, Node>;

/** The part to be changed comes from an alias or a merge, which other parts may share. */
export class NotEditable extends Error {}

export function withStore(text: string, name: string, settings: Readonly<Record<string, string>>): string {
  const keys = Object.entries(settings).map(([key, value]) => `${key}: ${scalar(value)}`);
  return withEntry(text, mapAt(text, ['stores']), `${scalar(name)}: { ${keys.join(', ')} }`);
}

export function withClaim(text: string, store: string, predicate: string): string {
  const map = mapAt(text, ['stores', store]);
  const list = entryOf(map, 'predicates')?.value;
  const item = scalar(predicate);
  if (!list) return withEntry(text, map, `predicates: [${item}]`);
  if (!isSeq<Node>(list)) throw new NotEditable();
  const last = list.items.at(-1);
  if (!last) return spliced(text, list.range![0] + 1, item);
  if (list.flow) return spliced(text, last.range![1], `, ${item}`);
  return withLine(text, last.range![1], `${indentAt(text, list.range![0])}- ${item}`);
}

export function withoutClaim(text: string, store: string, index: number): string {
  const entry = entryOf(mapAt(text, ['stores', store]), 'predicates');
  const list = entry?.value;
  if (!entry || !isSeq<Node>(list)) throw new NotEditable();
  const [start, end] = list.items[index]!.range!;
  if (!list.flow) {
    const rest = without(text, text.lastIndexOf('-', start - 1), end + /^ */.exec(text.slice(end))![0].length);
    return list.items.length > 1 ? rest : spliced(rest, rest.indexOf(':', entry.key.range![1]) + 1, ' []');
  }
  const commaAfter = /^ *, */.exec(text.slice(end))?.[0] ?? '';
  const commaBefore = commaAfter ? '' : (/, *$/.exec(text.slice(0, start))?.[0] ?? '');
  return without(text, start - commaBefore.length, end + commaAfter.length);
}

function mapAt(text: string, path: readonly string[]): YAMLMap<Node, Node> {
  let node: unknown = parseDocument(text).contents;
  for (const key of path) node = isMap<Node, Node>(node) ? entryOf(node, key)?.value : undefined;
  if (!isMap<Node, Node>(node)) throw new NotEditable();
  return node;
}

function entryOf(map: YAMLMap<Node, Node>, name: string): Entry | undefined {
  return map.items.find(({ key }) => isScalar(key) && String(key.value) === name);
}

/** A new store goes last, as the first writable one is the default. A store's key goes before its views. */
function withEntry(text: string, map: YAMLMap<Node, Node>, entry: string): string {
  const last = map.items.findLast((item) => item !== entryOf(map, 'views'))!;
  const end = endOf(last.value ?? last.key);
  if (map.flow) return spliced(text, end, `, ${entry}`);
  return withLine(text, end, indentAt(text, last.key.range![0]) + entry);
}

/** Where the node's own text ends, before any comments and blank lines that follow it. */
function endOf(node: Node): number {
  if (isMap<Node, Node>(node) && !node.flow) return endOf(node.items.at(-1)!.value ?? node.items.at(-1)!.key);
  return isSeq<Node>(node) && !node.flow ? endOf(node.items.at(-1)!) : node.range![1];
}

/** Adds a line after the one on which a node ends. */
function withLine(text: string, end: number, line: string): string {
  const lineBreak = text.includes('\r\n') ? '\r\n' : '\n';
  const next = text.indexOf('\n', end - 1) + 1;
  return next ? spliced(text, next, line + lineBreak) : text + lineBreak + line + lineBreak;
}

/** Cuts a piece out, and its whole line if nothing else is on that. */
function without(text: string, start: number, end: number): string {
  const before = text.slice(text.lastIndexOf('\n', start) + 1, start);
  const after = /^ *(?:\r?\n|$)/.exec(text.slice(end))?.[0];
  if (before.trim() || after === undefined) return text.slice(0, start) + text.slice(end);
  return text.slice(0, start - before.length) + text.slice(end + after.length);
}

function indentAt(text: string, offset: number): string {
  return ' '.repeat(offset - text.lastIndexOf('\n', offset) - 1);
}

function spliced(text: string, at: number, piece: string): string {
  return text.slice(0, at) + piece + text.slice(at);
}

function scalar(value: string): string {
  const isPlain = /^[A-Za-z][\w./-]*$/.test(value) && !/^(?:true|false|null)$/i.test(value);
  return isPlain ? value : JSON.stringify(value.replaceAll('${', '$$${'));
}
