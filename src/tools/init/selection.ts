import { badInput, didYouMean } from '../../logic/index.js';

/** Patterns for the names of tables, labels and classes, in which `*` stands for any text. */
export interface Patterns {
  readonly include: readonly string[];
  readonly exclude: readonly string[];
}

/** Tells which tables the user wants, and remembers which patterns have matched. */
export class Selection {
  private readonly expressions: ReadonlyMap<string, RegExp>;
  private readonly matched: Set<string> = new Set();
  private readonly seen: Set<string> = new Set();

  constructor(readonly patterns: Patterns) {
    const expression = (pattern: string): RegExp =>
      new RegExp(`^${pattern.replace(/[\\^$.+?()[\]{}|]/g, '\\$&').replace(/\*+/g, '.*')}$`, 'isu');
    this.expressions = new Map([...patterns.include, ...patterns.exclude].map((each) => [each, expression(each)]));
  }

  /** A pattern may have the store or the schema in front. */
  includes(store: string, name: string, schema?: string): boolean {
    const spellings = [
      name,
      `${store}.${name}`,
      ...(schema ? [`${schema}.${name}`, `${store}.${schema}.${name}`] : []),
    ];
    const fits = (pattern: string): boolean => spellings.some((text) => this.expressions.get(pattern)!.test(text));
    const [included, excluded] = [this.patterns.include.filter(fits), this.patterns.exclude.filter(fits)];
    for (const pattern of [...included, ...excluded]) this.matched.add(pattern);
    this.seen.add(name);
    return (included.length > 0 || !this.patterns.include.length) && !excluded.length;
  }

  /** A misspelt `--exclude` would serve just what was to be kept out. */
  requireAllMatched(): void {
    const idle = [...this.expressions.keys()].find((pattern) => !this.matched.has(pattern));
    if (idle !== undefined)
      throw badInput(`No table, label or class is called "${idle}".${didYouMean(idle, [...this.seen])}`);
  }
}
