import type { Sources } from '../federation/index.js';
import { RDF_TYPE, type Predicate, type Term } from '../logic/index.js';
import {
  gather,
  gatherTuples,
  type AtomBatch,
  type Bid,
  type Deadline,
  type EnumerateRequest,
  type Matches,
  type Reader,
  type Tuples,
} from '../store/index.js';
import { filled } from './batch.js';

/** How an atom is spelled under a wider predicate: at each position a constant, or the number of one of its own positions. */
type Spelling = readonly (Term | number)[];

/** Every unary and binary atom, as `triple(S, P, O)`. */
export function tripleReaders(sources: Sources): Reader[] {
  return respelledReaders(sources, ({ name, arity }) =>
    arity === 1 ? [0, RDF_TYPE, name] : arity === 2 ? [0, name, 1] : undefined,
  );
}

/** Every unary atom, as `rdf:type(S, C)`. */
export function classReaders(sources: Sources): Reader[] {
  return respelledReaders(sources, ({ name, arity }) => (arity === 1 ? [0, name] : undefined));
}

function respelledReaders(sources: Sources, spell: (predicate: Predicate) => Spelling | undefined): Reader[] {
  return sources.predicates().flatMap((predicate) => {
    const spelling = spell(predicate);
    return spelling ? sources.owners(predicate).map((owner) => respelled(owner, predicate, spelling)) : [];
  });
}

function respelled(owner: Reader, predicate: Predicate, spelling: Spelling): Reader {
  const ownPositions = (positions: readonly number[]): number[] =>
    positions.map((position) => spelling[position]!).filter((part) => typeof part === 'number');

  /** The keys that agree with the spelling's constants, as keys of the owner's predicate. */
  function narrow(bound: readonly number[], keys: Tuples): { rows: number[]; keys: Tuples } {
    const agrees = (row: number): boolean =>
      bound.every(
        (position, i) => typeof spelling[position] === 'number' || spelling[position] === keys.columns[i]![row],
      );
    const rows = Array.from({ length: keys.size }, (_, row) => row).filter(agrees);
    const columns = keys.columns.filter((_, i) => typeof spelling[bound[i]!] === 'number');
    return { rows, keys: gatherTuples({ size: keys.size, columns }, rows) };
  }

  async function* ownMatches(
    bound: readonly number[],
    keys: Tuples,
    wanted: number | undefined,
    deadline: Deadline,
  ): AsyncIterable<Matches> {
    if (bound.length < predicate.arity) return yield* owner.enumerate({ predicate, bound, keys, wanted }, deadline);
    const found = await owner.check({ predicate, ...keys }, deadline);
    const keyRows = found.flatMap((holds, row) => (holds ? [row] : []));
    yield { size: keyRows.length, columns: [], keyRows };
  }

  return {
    name: owner.name,
    virtual: owner.virtual ?? false,
    bid: (_: Predicate, bound: readonly number[]): Bid | undefined => owner.bid(predicate, ownPositions(bound)),
    async *enumerate({ bound, keys, wanted }: EnumerateRequest, deadline: Deadline): AsyncIterable<Matches> {
      const own = narrow(bound, keys);
      if (!own.rows.length) return;
      const free = spelling.filter((_, position) => !bound.includes(position));
      for await (const matches of ownMatches(ownPositions(bound), own.keys, wanted, deadline)) {
        let next = 0;
        const columns = free.map((part) =>
          typeof part === 'number' ? matches.columns[next++]! : filled(matches.size, part),
        );
        yield { size: matches.size, columns, keyRows: gather(own.rows, matches.keyRows) };
      }
    },
    async check(atoms: AtomBatch, deadline: Deadline): Promise<readonly boolean[]> {
      const own = narrow([...spelling.keys()], atoms);
      const holds = filled(atoms.size, false);
      if (own.rows.length)
        (await owner.check({ predicate, ...own.keys }, deadline)).forEach((found, i) => (holds[own.rows[i]!] = found));
      return holds;
    },
  };
}
