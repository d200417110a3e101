import { Kind, parse, type DocumentNode, type SelectionSetNode, type ValueNode } from 'graphql';
import { limitExceeded, type Limits } from '../logic/index.js';
import type { MemoryBudget } from '../query/index.js';
import { sizeOfDocument } from './text-size.js';

/** Validation compares every two selections that merge, so these bound its time. Both follow `maxAliases`. */
const SELECTIONS_PER_ALIAS = 20;
const ALIASES_PER_REPEAT = 5;
const TOKEN_BYTES = 250;
const FREE_TOKENS = 2000;
/** Finding an error's line scans the text, so a longer document is parsed without places. */
const MOST_PLACED_TOKENS = 50_000;

/** Parses a document that is within the limits, and charges the memory that it takes. */
export function parseWithinLimits(text: string, limits: Limits, memory: MemoryBudget): DocumentNode {
  const { tokens, nesting } = sizeOfDocument(text, limits.maxTokens);
  if (nesting > limits.maxDepth + limits.maxNesting) throw tooDeep(limits);
  if (tokens > limits.maxTokens) throw tooLong(limits);
  if (tokens > FREE_TOKENS) memory.charge(tokens * TOKEN_BYTES);
  const document = parse(text, { noLocation: tokens > MOST_PLACED_TOKENS });
  measure(document, limits);
  return document;
}

/** Throws if JSON from a client is nested too deeply to be walked. */
export function requireShallow(value: unknown, { maxNesting }: Limits, depth: number = 0): void {
  if (
    typeof value !== 'object' ||
    value === null ||
    ('arrayBuffer' in value && typeof value.arrayBuffer === 'function')
  )
    return;
  if (depth > maxNesting)
    throw limitExceeded('limits.maxNesting', `The variables are nested more than ${maxNesting} deep`);
  for (const inner of Object.values(value)) requireShallow(inner, { maxNesting } as Limits, depth + 1);
}

/** The selections that give one key of the reply. */
interface Merged {
  count: number;
  readonly below: Map<string, Merged>;
}

/** Walks the selections with their fragments spread, and stops at the first limit. */
function measure(document: DocumentNode, limits: Limits): void {
  const { maxDepth, maxAliases, maxNesting } = limits;
  const fragments = new Map(
    document.definitions.flatMap((node) => (node.kind === Kind.FRAGMENT_DEFINITION ? [[node.name.value, node]] : [])),
  );
  const mostSelections = SELECTIONS_PER_ALIAS * Math.max(maxAliases, 100);
  const mostRepeats = Math.max(maxAliases / ALIASES_PER_REPEAT, 100);
  const walked = new Set<SelectionSetNode>();
  const open = new Set<SelectionSetNode>();
  let selections = 0;
  let aliases = 0;
  let values = 0;

  function walk(set: SelectionSetNode, at: Merged, depth: number): void {
    // Validation reports a cycle of fragments.
    if (open.has(set)) return;
    if (open.add(set).size > maxDepth + maxNesting) throw tooDeep(limits);
    walked.add(set);
    let spreads = 0;
    for (const selection of set.selections) {
      if (++selections > mostSelections) throw tooWide(`has more than ${mostSelections} selections`);
      if (selection.kind !== Kind.FIELD) {
        if (++spreads > mostRepeats * ALIASES_PER_REPEAT) throw tooWide('spreads too many fragments in one place');
        const inner = selection.kind === Kind.INLINE_FRAGMENT ? selection : fragments.get(selection.name.value);
        if (inner) walk(inner.selectionSet, at, depth);
        continue;
      }
      if (depth > maxDepth) throw tooDeep(limits);
      if (selection.alias && ++aliases > maxAliases) throw tooWide(`has more than ${maxAliases} aliases`);
      const key = (selection.alias ?? selection.name).value;
      const merged = at.below.get(key) ?? { count: 0, below: new Map() };
      at.below.set(key, merged);
      if (++merged.count > mostRepeats) throw tooWide(`selects "${key}" more than ${mostRepeats} times in one place`);
      // Validation compares the arguments of each repeat with those of all earlier ones.
      for (const { value } of selection.arguments ?? []) values += merged.count * valuesIn(value);
      if (values > limits.maxTokens) throw tooLong(limits);
      // Tools must be able to introspect however low the limit is, and validation bounds that part.
      if (selection.selectionSet)
        walk(selection.selectionSet, merged, selection.name.value.startsWith('__') ? -Infinity : depth + 1);
    }
    open.delete(set);
  }

  for (const kind of [Kind.OPERATION_DEFINITION, Kind.FRAGMENT_DEFINITION])
    for (const node of document.definitions)
      if (node.kind === kind && 'selectionSet' in node && !walked.has(node.selectionSet))
        walk(node.selectionSet, { count: 0, below: new Map() }, 1);
}

function valuesIn(node: ValueNode): number {
  if (node.kind === Kind.LIST) return node.values.reduce((sum, value) => sum + valuesIn(value), 1);
  return node.kind === Kind.OBJECT ? node.fields.reduce((sum, { value }) => sum + valuesIn(value), 1) : 1;
}

function tooLong({ maxTokens }: Limits): Error {
  return limitExceeded('limits.maxTokens', `The document has more than ${maxTokens} tokens, counting what it repeats`);
}

function tooDeep({ maxDepth }: Limits): Error {
  return limitExceeded('limits.maxDepth', `The document is nested more than ${maxDepth} deep`);
}

function tooWide(what: string): Error {
  return limitExceeded('limits.maxAliases', `The document ${what}`);
}
