import { createHash } from 'node:crypto';
import { badInput, unknownTerm, type Term } from '../../logic/index.js';
import type { Deadline } from '../../store/index.js';
import { allRows, type Endpoint } from './endpoint.js';

/**
 * An endpoint's blank nodes, as unknowns of this store. SPARQL cannot ask for one by its label, so they are matched
 * here. That is sound only if a node has the same label in every reply, which is tested when the first one is met.
 */
export class BlankNodes {
  private readonly prefix: Term;
  private areStable: boolean = false;

  constructor(private readonly endpoint: Endpoint) {
    this.prefix = unknownTerm(`b${createHash('sha256').update(endpoint.name).digest('hex').slice(0, 8)}-`);
  }

  termOf(cell: string): Term {
    return this.prefix + cell.slice(2).replace(/[^A-Za-z\d]/g, (char) => `_${char.charCodeAt(0).toString(16)}_`);
  }

  has(term: Term): boolean {
    return term.startsWith(this.prefix);
  }

  /** `pattern` is known to give `variable` a blank node. */
  async requireStable(pattern: string, variable: string, deadline: Deadline): Promise<void> {
    if (this.areStable) return;
    const first = `{ SELECT ${variable} { ${pattern} FILTER(isBlank(${variable})) } LIMIT 1 }`;
    // A new node goes before it the second time, which shifts labels that merely count.
    const [alone, shifted] = await Promise.all(
      [first, `{ { BIND(BNODE() AS ${variable}) } UNION ${first} }`].map((query) =>
        allRows(this.endpoint.select([variable], query, deadline)),
      ),
    );
    if ((this.areStable = alone!.length > 0 && alone![0]![0] === shifted![1]?.[0])) return;
    const { name } = this.endpoint;
    throw badInput(
      `The query met a blank node in store "${name}", which labels them anew in each reply, so joins through them ` +
        `would go wrong. Give them IRIs, or leave their triples out with "blankNodes: skip" under stores.${name}.`,
    );
  }
}
