import { badInput, limitExceeded, type Limits, type Place } from '../../logic/index.js';
import { tooDeep } from '../text/input-limits.js';

/** Entities are mostly namespaces, which are several times as long as their references. */
const PROPORTION = 10;
const BUILT_IN: Readonly<Record<string, string>> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };
const DECLARATION = /<!--|<!ENTITY\s+([^\s"'%]+)\s+(?:"([^"]*)"|'([^']*)')|<!ENTITY|<!ATTLIST/g;
const REFERENCE = /&(?:#x([\dA-Fa-f]{1,6})|#(\d{1,7})|([^\s&;]+));/g;

/** The entities of a document type declaration. They expand when used, within a budget. */
export class XmlEntities {
  private readonly declared = new Map<string, string>();
  private readonly expanded = new Map<string, string>(Object.entries(BUILT_IN));
  private budget: number;

  constructor(
    private readonly limits: Limits,
    private readonly here: () => Place,
  ) {
    this.budget = limits.maxEntityBytes;
  }

  /** Raises the budget in proportion to text that the file really holds. */
  allowFor(length: number): void {
    this.budget += PROPORTION * length;
  }

  /** Puts each declared entity into the XML parser's table. */
  declare(doctype: string, table: object): void {
    if (/^\s*[^\s[]+\s+(?:SYSTEM|PUBLIC)\b/.test(doctype)) throw this.refusal('An external DTD is never fetched');
    const declarations = new RegExp(DECLARATION);
    for (let match; (match = declarations.exec(doctype));) {
      const [text, name, doubleQuoted, singleQuoted] = match;
      if (text === '<!--') declarations.lastIndex = doctype.indexOf('-->', match.index) + 1 || doctype.length;
      else if (text === '<!ATTLIST') throw this.refusal('Attribute defaults in a DTD are not applied');
      else if (name === undefined) throw this.refusal('External entities and parameter entities are never read');
      else if (!this.declared.has(name) && !this.expanded.has(name)) {
        this.declared.set(name, doubleQuoted ?? singleQuoted ?? '');
        Object.defineProperty(table, name, { get: (): string => this.use(name, 0) });
      }
    }
  }

  private use(name: string, depth: number): string {
    const text = this.expanded.get(name) ?? this.expand(name, depth);
    this.budget -= text.length;
    if (this.budget >= 0 && text.length <= this.limits.maxEntityBytes) return text;
    throw limitExceeded('limits.maxEntityBytes', 'XML entities expand to far more than the file holds', this.here());
  }

  private expand(name: string, depth: number): string {
    const value = this.declared.get(name);
    if (value === undefined) throw badInput(`The entity &${name}; is not declared.`, this.here());
    if (value.includes('<')) throw this.refusal(`The entity &${name}; holds markup, which is not expanded`);
    if (depth >= this.limits.maxNesting) throw tooDeep(this.limits.maxNesting, this.here());
    const text = value.replace(REFERENCE, (_, hex?: string, decimal?: string, inner?: string): string =>
      inner ? this.use(inner, depth + 1) : String.fromCodePoint(hex ? parseInt(hex, 16) : Number(decimal)),
    );
    this.expanded.set(name, text);
    return text;
  }

  private refusal(reason: string): Error {
    return badInput(`${reason}. Write the text into the file itself.`, this.here());
  }
}
