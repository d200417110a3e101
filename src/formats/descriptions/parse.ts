import { complement, ANYTHING, NOTHING, typing } from '../../logic/description.js';
import type { Description, Inclusion, Path, Terminology } from '../../logic/description.js';
import { DEFAULT_LIMITS, isVariable, limitExceeded, nameTerm, spellingOf, isName } from '../../logic/index.js';
import type { Term } from '../../logic/index.js';
import { readDirective } from '../dlgp/directives.js';
import { END, Lexer } from '../dlgp/lexer.js';
import { namespacesOf, withBase, type Namespaces } from '../dlgp/namespaces.js';
import { TermReader } from '../dlgp/terms.js';
import type { ParseOptions } from '../options.js';
import { startOf } from '../text/lines.js';

/** A keyword is a whole word: `inside` and `in:x` are names. */
const KEYWORD = /(?:is|means|and|or|not|in|of|key|self|anything|nothing)(?![\p{L}\p{M}\p{N}_:-])/uy;

/** Reads one description; a last dot is optional. */
export function parseDescription(text: string, options: ParseOptions = {}): Description {
  return new DescriptionParser(text, options).onlyDescription();
}

export function parseTerminology(text: string, options: ParseOptions = {}): Terminology {
  return new DescriptionParser(text, options).terminology();
}

/** Names, comments and prefixes are those of DLGP. `or` binds weakest, then `and`, then all else. */
class DescriptionParser {
  private readonly lexer: Lexer;
  private readonly namespaces: Namespaces;
  private readonly maxNesting: number;

  constructor(text: string, { file, prefixes, limits = DEFAULT_LIMITS }: ParseOptions) {
    this.lexer = new Lexer(text.replace(/^\uFEFF/, ''), startOf(file));
    this.namespaces = namespacesOf(prefixes);
    this.maxNesting = limits.maxNesting;
  }

  onlyDescription(): Description {
    this.directives();
    const description = this.disjunction(0);
    this.lexer.accept('.');
    if (this.lexer.peek() !== END) throw this.lexer.unexpected('"and", "or" or the end of the description');
    return description;
  }

  terminology(): Terminology {
    const inclusions: Inclusion[] = [];
    for (this.directives(); this.lexer.peek() !== END; this.directives()) {
      const specific = this.disjunction(0);
      const isDefinition = this.accept('means');
      if (!isDefinition && !this.accept('is')) throw this.lexer.unexpected('"is" or "means"');
      const general = this.disjunction(0);
      this.lexer.expect('.', '"and", "or" or "."');
      inclusions.push({ specific, general });
      if (isDefinition) inclusions.push({ specific: general, general: specific });
    }
    return inclusions;
  }

  private directives(): void {
    while (this.lexer.sees('@')) {
      const start = this.lexer.offset;
      if (readDirective(this.lexer, this.namespaces))
        throw this.lexer.error('"@top" and "@una" belong in a file of rules, not among descriptions.', start);
    }
  }

  private disjunction(depth: number): Description {
    return this.series('or', () => this.series('and', () => this.operand(depth)));
  }

  private series(kind: 'and' | 'or', part: () => Description): Description {
    const parts = [part()];
    while (this.accept(kind)) parts.push(part());
    return parts.length === 1 ? parts[0]! : { kind, parts };
  }

  private operand(depth: number): Description {
    this.checkDepth(depth);
    if (this.accept('not')) return complement(this.operand(depth + 1));
    if (this.accept('anything')) return ANYTHING;
    if (this.accept('nothing')) return NOTHING;
    if (this.accept('key')) return this.key(depth);
    if (!this.lexer.accept('(')) return this.afterPath(this.path(depth, 'a description'), depth);
    const inner = this.disjunction(depth + 1);
    this.lexer.expect(')', '"and", "or" or ")"');
    return inner;
  }

  private afterPath(path: Path, depth: number): Description {
    const inner = (): Description => this.operand(depth + Math.max(1, path.length));
    if (this.accept('in')) return typing(path, inner());
    if (this.accept('of'))
      return path.reduce((of, attribute): Description => ({ kind: 'inverse', attribute, of }), inner());
    const differs = this.lexer.accept('!=');
    if (differs || this.lexer.accept('=')) {
      const agreement: Description = { kind: 'agreement', left: path, right: this.path(depth) };
      return differs ? complement(agreement) : agreement;
    }
    if (path.length !== 1) throw this.lexer.unexpected('"in", "of", "=" or "!=" after a path');
    return { kind: 'class', name: path[0]! };
  }

  private key(depth: number): Description {
    const among = this.name('the class that the key holds among');
    this.lexer.expect('(');
    const paths = [this.path(depth)];
    while (this.lexer.accept(',')) {
      this.checkDepth(depth + paths.length);
      paths.push(this.path(depth));
    }
    this.lexer.expect(')', '"," or ")"');
    return { kind: 'key', among, paths, determined: this.lexer.accept('->') ? this.path(depth) : [] };
  }

  private path(depth: number, wanted: string = 'an attribute or "self"'): Path {
    if (this.accept('self')) return [];
    const path = [this.name(wanted)];
    while (this.lexer.accept('/')) {
      this.checkDepth(depth + path.length);
      path.push(this.name('an attribute'));
    }
    return path;
  }

  private name(wanted: string): Term {
    const { lexer } = this;
    const start = lexer.start();
    const keyword = lexer.match(KEYWORD);
    if (keyword) throw lexer.error(`Expected ${wanted} but found "${keyword}". As a name, write <${keyword}>.`, start);
    const terms = new TermReader(lexer, this.namespaces);
    const term = terms.term(wanted);
    if (isName(term)) return term;
    // A description has no variables, so an upper-case word is a name too.
    if (isVariable(term) && lexer.text[start] !== '_') return nameTerm(withBase(this.namespaces, spellingOf(term)));
    throw terms.notAName(wanted, start);
  }

  private accept(keyword: string): boolean {
    const start = this.lexer.start();
    if (this.lexer.match(KEYWORD) === keyword) return true;
    this.lexer.offset = start;
    return false;
  }

  private checkDepth(depth: number): void {
    if (depth <= this.maxNesting) return;
    const place = this.lexer.placeOf(this.lexer.start());
    throw limitExceeded('limits.maxNesting', `This description is nested more than ${this.maxNesting} deep`, place);
  }
}
