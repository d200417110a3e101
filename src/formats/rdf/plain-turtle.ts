import { RDF_TYPE, canonicalNumeral, makeAtom, type Atom, type Term } from '../../logic/index.js';
import { detach } from '../text/detach.js';
import { IRI, NODE, literalPattern, plainLiteral, plainNode } from './plain-terms.js';

const BLANK = '[ \\t\\r\\n]';
const PREFIXED = '(?:[A-Za-z][\\w-]*)?:\\w[\\w-]*';
const SUBJECT = new RegExp(`${BLANK}*(${NODE}|${PREFIXED})${BLANK}+`, 'y');
const VERB = new RegExp(`${BLANK}*(${IRI}|${PREFIXED}|a)${BLANK}+`, 'y');
const VALUE = `(${NODE}|${PREFIXED})|${literalPattern(`${IRI}|${PREFIXED}`)}|(-?\\d+(?:\\.\\d+)?|true|false)`;
/** An object and what follows it. The last group is unset at the end of the statement. */
const OBJECT = new RegExp(`${BLANK}*(?:${VALUE})${BLANK}*(?:(?:;${BLANK}*)?\\.(?=${BLANK})|([,;]))`, 'y');
const NAMESPACE = new RegExp(`^(?!<urn:|<bering-)${IRI}$`);

/** Reads the Turtle statements that hold no brackets, comments or rare spellings, over twice as fast as n3. */
export class PlainTurtle {
  /** How the names under each prefix start, as in `<http://example.org/`. */
  private readonly starts = new Map<string, string>();

  constructor(
    private readonly scope: string | undefined,
    private readonly maxLength: number,
    private readonly add: (atom: Atom) => void,
  ) {}

  declare(prefix: string, namespace: string): void {
    if (NAMESPACE.test(`<${namespace}>`)) this.starts.set(prefix, detach(`<${namespace}`));
    else this.starts.delete(prefix);
  }

  /** Reads whole statements from the offset on, and gives the offset of the first that it leaves to n3. */
  read(text: string, offset: number): number {
    for (;;) {
      const atoms = this.statement(text, offset);
      if (!atoms || OBJECT.lastIndex - offset > this.maxLength) return offset;
      for (const atom of atoms) this.add(atom);
      offset = OBJECT.lastIndex;
    }
  }

  private statement(text: string, offset: number): Atom[] | undefined {
    SUBJECT.lastIndex = offset;
    const subject = this.node(SUBJECT.exec(text)?.[1]);
    if (subject === undefined) return undefined;
    const atoms: Atom[] = [];
    let predicate: Term | undefined;
    OBJECT.lastIndex = SUBJECT.lastIndex;
    for (let separator: string | undefined = ';'; separator !== undefined;) {
      if (separator === ';') {
        VERB.lastIndex = OBJECT.lastIndex;
        const verb = VERB.exec(text)?.[1];
        predicate = verb === 'a' ? RDF_TYPE : this.node(verb);
        OBJECT.lastIndex = VERB.lastIndex;
      }
      const match = predicate === undefined ? null : OBJECT.exec(text);
      const object = match ? this.object(match) : undefined;
      if (object === undefined) return undefined;
      atoms.push(makeAtom(predicate!, [subject, object]));
      separator = match![6];
    }
    return atoms;
  }

  private object(match: RegExpExecArray): Term | undefined {
    if (match[1] !== undefined) return this.node(match[1]);
    if (match[5] !== undefined) return detach(canonicalNumeral(match[5]) ?? match[5]);
    if (match[4] === undefined) return plainLiteral(match[2]!, match[3], undefined);
    const datatype = match[4][0] === '<' ? match[4] : this.node(match[4]);
    return datatype && plainLiteral(match[2]!, undefined, datatype.slice(1, -1));
  }

  private node(text: string | undefined): Term | undefined {
    if (text === undefined) return undefined;
    if (text[0] === '<' || text[0] === '_') return plainNode(text, this.scope);
    const colon = text.indexOf(':');
    const start = this.starts.get(text.slice(0, colon));
    return start && `${start}${detach(text.slice(colon + 1))}>`;
  }
}
