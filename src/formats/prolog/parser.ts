import { canonicalNumeral } from '../../logic/index.js';
import { tooDeep } from '../text/input-limits.js';
import type { Lexer, Token } from './lexer.js';

/** A Prolog term. An atom is a structure without arguments, and a chain of `,` or `;` is one structure. */
export interface Node {
  readonly kind: 'structure' | 'variable' | 'number' | 'string' | 'list';
  readonly name: string;
  readonly args: readonly Node[];
  readonly start: number;
}

type Associativity = 'xfx' | 'xfy' | 'yfx' | 'fy' | 'fx';
type Operators = ReadonlyMap<string, { readonly priority: number; readonly type: Associativity }>;

function operators(...rows: readonly (readonly [number, Associativity, string])[]): Operators {
  return new Map(rows.flatMap(([priority, type, names]) => names.split(' ').map((name) => [name, { priority, type }])));
}

const INFIX = operators(
  [1200, 'xfx', ':- --> =>'],
  [1100, 'xfy', '; |'],
  [1050, 'xfy', '-> *->'],
  [1000, 'xfy', ','],
  [700, 'xfx', '= \\= == \\== < > =< >= =:= =\\= is =.. @< @> @=< @>= as'],
  [500, 'yfx', '+ - /\\ \\/ xor'],
  [400, 'yfx', '* / // mod rem div << >>'],
  [200, 'xfx', '**'],
  [200, 'xfy', '^ :'],
);
const PREFIX = operators(
  [1200, 'fx', ':- ?-'],
  [1150, 'fx', 'dynamic discontiguous initialization multifile table'],
  [900, 'fy', '\\+ tnot'],
  [200, 'fy', '- + \\'],
);
const CLAUSE_PRIORITY = 1200;
const ARGUMENT_PRIORITY = 999;
const MISSPELLINGS: Readonly<Record<string, string>> = { '<=': '=<', '!': '\\=', '<-': ':-', '<>': '\\=' };

/** Reads clauses by the standard operators' priorities. */
export class Parser {
  constructor(
    private readonly lexer: Lexer,
    private readonly maxNesting: number,
  ) {}

  /** The next clause, and the offset just past its dot. */
  clause(): [Node, number] {
    const node = this.term(CLAUSE_PRIORITY, 0);
    if (this.lexer.peek().kind !== 'end') throw this.unexpected('an operator, or the "." that ends the clause');
    return [node, this.lexer.next().end];
  }

  private term(most: number, depth: number): Node {
    let [left, priority] = this.operand(most, depth);
    for (;;) {
      const { kind, text, start } = this.lexer.peek();
      const operator = kind === 'atom' || kind === 'punctuation' ? INFIX.get(text) : undefined;
      if (!operator || operator.priority > most || priority > operator.priority - (operator.type === 'yfx' ? 0 : 1))
        return left;
      this.checkDepth(++depth, start);
      const isChain = [',', ';', '|'].includes(text);
      const args = [left];
      do {
        this.lexer.next();
        args.push(this.term(operator.priority - (operator.type === 'xfy' && !isChain ? 0 : 1), depth));
      } while (isChain && this.isAt(text));
      [left, priority] = [
        { kind: 'structure', name: text === '|' ? ';' : text, args, start: isChain ? left.start : start },
        operator.priority,
      ];
    }
  }

  /** A term that no infix operator has joined yet, with its priority. */
  private operand(most: number, depth: number): [Node, number] {
    const token = this.lexer.peek();
    const { kind, text: name, start } = token;
    if (kind === 'end' || kind === 'eof' || (kind === 'punctuation' && !'([{'.includes(name)))
      throw this.unexpected('a term');
    this.checkDepth(depth, start);
    this.lexer.next();
    if (kind === 'variable' || kind === 'number' || kind === 'string') return [{ kind, name, args: [], start }, 0];
    if (kind === 'punctuation') return [this.bracketed(token, depth + 1), 0];
    const next = this.lexer.peek();
    const isAdjacent = next.start === token.end;
    if (isAdjacent && this.accept('('))
      return [{ kind: 'structure', name, args: this.items(')', depth + 1), start }, 0];
    if (kind === 'atom' && name === '-' && isAdjacent && next.kind === 'number')
      return [{ kind: 'number', name: canonicalNumeral(`-${this.lexer.next().text}`)!, args: [], start }, 0];
    const prefix = kind === 'atom' && startsTerm(next) ? PREFIX.get(name) : undefined;
    if (!prefix) return [{ kind: 'structure', name, args: [], start }, 0];
    const priority = Math.min(prefix.priority, most);
    return [
      { kind: 'structure', name, args: [this.term(priority - (prefix.type === 'fy' ? 0 : 1), depth + 1)], start },
      priority,
    ];
  }

  private bracketed({ text, start }: Token, depth: number): Node {
    if (text === '[') return { kind: 'list', name: '[]', args: this.accept(']') ? [] : this.items(']', depth), start };
    const inner = this.term(CLAUSE_PRIORITY, depth);
    const closing = text === '(' ? ')' : '}';
    if (!this.accept(closing)) throw this.unexpected(`"${closing}"`);
    return text === '(' ? inner : { kind: 'structure', name: '{}', args: [inner], start };
  }

  private items(closing: string, depth: number): Node[] {
    const items: Node[] = [];
    do items.push(this.term(ARGUMENT_PRIORITY, depth));
    while (this.accept(',') || (closing === ']' && this.accept('|')));
    if (!this.accept(closing)) throw this.unexpected(`"," or "${closing}"`);
    return items;
  }

  private isAt(symbol: string): boolean {
    const { kind, text } = this.lexer.peek();
    return text === symbol && (kind === 'punctuation' || kind === 'atom');
  }

  private accept(symbol: string): boolean {
    return this.isAt(symbol) && Boolean(this.lexer.next());
  }

  private checkDepth(depth: number, start: number): void {
    if (depth > this.maxNesting) throw tooDeep(this.maxNesting, this.lexer.placeOf(start));
  }

  private unexpected(expected: string): Error {
    const { kind, text, start, end } = this.lexer.peek();
    const found =
      kind === 'eof' ? 'the end of the file' : JSON.stringify(this.lexer.text.slice(start, Math.min(end, start + 60)));
    const hint = kind === 'atom' && Object.hasOwn(MISSPELLINGS, text) ? ` Did you mean ${MISSPELLINGS[text]}?` : '';
    return this.lexer.error(`Expected ${expected} but found ${found}.${hint}`, start);
  }
}

function startsTerm({ kind, text }: Token): boolean {
  if (kind === 'punctuation') return '([{'.includes(text);
  return kind !== 'end' && kind !== 'eof' && !(kind === 'atom' && INFIX.has(text) && !PREFIX.has(text));
}

/** `name/arity`, as Prolog names a predicate. */
export function indicatorOf({ name, args }: Node): string {
  return `${name}/${args.length}`;
}
