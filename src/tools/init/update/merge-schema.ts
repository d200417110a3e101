import type { FieldDefinitionNode, Location } from 'graphql';
import { NamePool } from '../names.js';
import { Outline, namedIn, predicateOf, type Definition } from './outline.js';
import { verdictOn, type Report } from './three-way.js';

interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

type Described = Pick<Definition, 'description' | 'name' | 'loc'>;

const SUGGESTION = /^ *# \w+: \[?(\w+)\S* @derived\(query: ("(?:[^"\\]|\\.)*").*$/gm;

/** Edits just the characters that must change. `isServed` tells the predicates that the merged config still has. */
export function mergeSchema(
  texts: { readonly base: string; readonly own: string; readonly fresh: string },
  file: string,
  isServed: (predicate: string) => boolean,
  report: Report,
): string {
  const [base, own, fresh] = [texts.base, texts.own, texts.fresh].map((text) => new Outline(text, file));
  const merged = new SchemaMerge(base!, own!, fresh!, isServed, report).text();
  return withoutOrphans(base!, new Outline(merged, file), fresh!, isServed, report);
}

class SchemaMerge {
  private readonly edits: Edit[] = [];
  /** What each type is called in the merged schema. */
  private readonly names: Map<string, string> = new Map();
  private readonly typeNames: NamePool;
  private readonly additions: string[] = [];

  constructor(
    private readonly base: Outline,
    private readonly own: Outline,
    private readonly fresh: Outline,
    private readonly isServed: (predicate: string) => boolean,
    private readonly report: Report,
  ) {
    for (const [key, { name }] of own.definitions) this.names.set(key, name.value);
    this.typeNames = new NamePool([...this.names.values()]);
  }

  text(): string {
    const { base, own, fresh } = this;
    const isNew = (key: string): boolean =>
      key.startsWith('class') && !base.definitions.has(key) && !own.definitions.has(key);
    const newClasses = [...fresh.definitions.keys()].filter(isNew);
    for (const key of newClasses) this.names.set(key, this.typeNames.take(fresh.definitions.get(key)!.name.value));
    for (const key of newClasses) this.addClass(key);
    for (const [key, held] of own.definitions) {
      if (key.startsWith('class')) this.mergeClass(key, held);
      else this.mergeEnum(key, held);
    }
    const text = applied(own.text, this.edits);
    return this.additions.length ? `${[text.trimEnd(), ...this.additions].join('\n\n').trimStart()}\n` : text;
  }

  private addClass(key: string): void {
    const node = this.fresh.definitions.get(key)!;
    const { text } = this.fresh;
    const head = text.slice(node.loc!.start, node.name.loc!.start) + this.names.get(key);
    const directives = text.slice(node.name.loc!.end, node.directives!.at(-1)!.loc!.end);
    const lines = [...node.fields!.flatMap((field) => this.linesOf(field, field.name.value)), ...this.suggestions(key)];
    this.additions.push(`${head}${directives} {\n${lines.map((line) => `  ${line}\n`).join('')}}`);
    this.report('add', `type ${this.names.get(key)}`);
  }

  private mergeClass(key: string, held: Definition): void {
    const [before, mine, now] = [this.base, this.own, this.fresh].map((outline) => outline.fieldsOf(key));
    const [old, next] = [this.base.definitions.get(key), this.fresh.definitions.get(key)];
    if (old && next) this.mergeDescription(old, held, next, held.name.value);
    const fieldNames = new NamePool(held.fields?.map(({ name }) => name.value));
    const added: string[] = [];
    for (const [id, field] of now!) {
      if (before!.has(id) || mine!.has(id)) continue;
      const name = fieldNames.take(field.name.value);
      const lines = this.linesOf(field, name);
      added.push(...lines);
      if (lines.length) this.report('add', `${held.name.value}.${name}`);
    }
    for (const [id, field] of mine!)
      if (before!.has(id) && id !== 'id\n\n') this.mergeField(before!.get(id)!, field, now!.get(id), held, !next);
    const end = held.loc!.end - 1;
    const lines = [...added, ...this.suggestions(key)].map((line) => `  ${line}\n`).join('');
    if (lines) this.edits.push({ start: end, end, text: (this.own.text[end - 1] === '\n' ? '' : '\n') + lines });
  }

  private mergeField(
    old: FieldDefinitionNode,
    held: FieldDefinitionNode,
    next: FieldDefinitionNode | undefined,
    owner: Definition,
    isOwnerGone: boolean,
  ): void {
    const label = `${owner.name.value}.${held.name.value}`;
    if (!next) {
      if (this.isServed(predicateOf(held) ?? '')) return;
      this.edits.push(removal(this.own.text, held.loc!));
      return isOwnerGone ? undefined : this.report('remove', label);
    }
    this.mergeDescription(old, held, next, label);
    const plain = (outline: Outline, field: FieldDefinitionNode): string =>
      outline.signatureOf(field, (key) => key).replace(/\s+/g, '');
    const verdict = verdictOn(plain(this.base, old), plain(this.own, held), plain(this.fresh, next));
    if (verdict === 'leave') return;
    const text = verdict === 'replace' && this.fresh.signatureOf(next, (key) => this.nameOf(key));
    if (text) this.edits.push({ start: held.type.loc!.start, end: held.loc!.end, text });
    this.report(verdict, label);
  }

  private mergeDescription(old: Described, held: Described, next: Described, label: string): void {
    const [before, mine, now] = [old, held, next].map(({ description }) => description?.value);
    const verdict = verdictOn(before, mine, now);
    if (verdict === 'leave' || verdict === 'conflict') return;
    const { start } = held.loc!;
    const text = next.description && this.fresh.textOf(next.description);
    if (!held.description) this.edits.push({ start, end: start, text: `${text}\n${'type' in held ? '  ' : ''}` });
    else if (text) this.edits.push({ start, end: held.description.loc!.end, text });
    else this.edits.push(removal(this.own.text, held.description.loc!));
    this.report(verdict, `the description of ${label}`);
  }

  private mergeEnum(key: string, held: Definition): void {
    const [before, now] = [this.base, this.fresh].map((outline) => {
      const node = outline.definitions.get(key);
      return node && outline.textOf(node);
    });
    const verdict = now === undefined ? 'leave' : verdictOn(before, this.own.textOf(held), now);
    if (verdict === 'replace') this.edits.push({ start: held.loc!.start, end: held.loc!.end, text: now! });
    if (verdict !== 'leave') this.report(verdict, key);
  }

  /** None for a link to a type that the user has deleted. */
  private linesOf(field: FieldDefinitionNode, name: string): string[] {
    const target = this.fresh.keyOf(namedIn(field.type).value);
    if (target && !this.nameOf(target)) return [];
    const line = `${name}: ${this.fresh.signatureOf(field, (key) => this.nameOf(key))}`;
    return field.description ? [this.fresh.textOf(field.description), line] : [line];
  }

  /** An enum is added with the first field that needs it. */
  private nameOf(key: string): string | undefined {
    if (key.startsWith('enum') && !this.names.has(key)) {
      const node = this.fresh.definitions.get(key)!;
      const name = this.typeNames.take(node.name.value);
      this.names.set(key, name);
      this.additions.push(this.fresh.textOf(node).replace(`enum ${node.name.value}`, `enum ${name}`));
    }
    return this.names.get(key);
  }

  /** Those that the user has not seen yet. */
  private suggestions(key: string): string[] {
    const node = this.fresh.definitions.get(key);
    return [...(node ? this.fresh.textOf(node).matchAll(SUGGESTION) : [])].flatMap(([line, target, query]) => {
      const name = this.names.get(this.fresh.keyOf(target!)!);
      if (!name || this.base.text.includes(query!) || this.own.text.includes(query!)) return [];
      this.report('add', `a suggested link from ${this.names.get(key)} to ${name}, as a comment`);
      return line.trim().replace(/(?<=: \[?)\w+/, name);
    });
  }
}

/** Removes the types whose source is gone, unless a field of the user's is in them or leads to them. */
function withoutOrphans(
  base: Outline,
  merged: Outline,
  fresh: Outline,
  isServed: (predicate: string) => boolean,
  report: Report,
): string {
  const fields = [...merged.definitions.values()].flatMap((node) => node.fields ?? []);
  const used = new Set(fields.map(({ type }) => namedIn(type).value));
  const edits = [...merged.definitions].flatMap(([key, node]): Edit[] => {
    if (!base.definitions.has(key) || fresh.definitions.has(key) || isServed(key.replace('class ', ''))) return [];
    const isNeeded = used.has(node.name.value) || (node.fields?.length ?? 0) > 1;
    report(isNeeded ? 'conflict' : 'remove', `${node.fields ? 'type' : 'enum'} ${node.name.value}`);
    return isNeeded ? [] : [removal(merged.text, node.loc!, /^\n/)];
  });
  return applied(merged.text, edits);
}

/** With its lines, if it has them to itself. */
function removal(text: string, { start, end }: Location, gap: RegExp = /^/): Edit {
  const lineStart = text.lastIndexOf('\n', start - 1) + 1;
  const rest = /^[ \t,]*(?:#.*)?\n/.exec(text.slice(end, end + 2000))?.[0];
  if (rest === undefined || text.slice(lineStart, start).trim()) return { start, end, text: '' };
  const after = end + rest.length;
  return { start: lineStart, end: after + (gap.exec(text.slice(after, after + 1))?.[0].length ?? 0), text: '' };
}

function applied(text: string, edits: readonly Edit[]): string {
  let [result, at] = ['', 0];
  for (const edit of edits.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    result += text.slice(at, edit.start) + edit.text;
    at = edit.end;
  }
  return result + text.slice(at);
}
