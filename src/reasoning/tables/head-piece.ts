import { bodyOf, isVariable, variablesOf, type Atom, type Variable } from '../../logic/index.js';
import type { RegisterAtom, Registers } from './registers.js';
import { PRESENT, Relation, firstSlots } from './relation.js';
import { Search } from './search.js';
import type { Cause } from './tables.js';

const FEW_ROWS = 64;

/** The atoms of a head, grouped so that those which share an existential variable are together. */
export function piecesOf(head: readonly Atom[], bound: ReadonlySet<Variable>): Atom[][] {
  const plain: Atom[][] = [];
  let pieces: { atoms: Atom[]; existentials: Variable[] }[] = [];
  for (const atom of head) {
    const existentials = atom.terms.filter((term) => isVariable(term) && !bound.has(term));
    if (!existentials.length) {
      plain.push([atom]);
      continue;
    }
    const piece = { atoms: [atom], existentials };
    const joined = pieces.filter((other) => other.existentials.some((own) => existentials.includes(own)));
    for (const other of joined) {
      piece.atoms.unshift(...other.atoms);
      existentials.push(...other.existentials);
    }
    pieces = [...pieces.filter((other) => !joined.includes(other)), piece];
  }
  return [...plain, ...pieces.map((piece) => piece.atoms)];
}

/** Head atoms that are concluded together, for the frontier values that the registers hold. */
export class HeadPiece {
  readonly patterns: readonly RegisterAtom[];
  readonly frontier: readonly Variable[];
  readonly existentials: readonly number[];
  /** Set while the rule knows that no atom which it concludes can be there yet. */
  concludesNewAtoms: boolean = false;
  /** Whether each atom has a predicate of its own. */
  private readonly differ: boolean;
  private readonly frontierSlots: readonly number[];
  private readonly allSlots: readonly number[];
  private witness: Search | undefined;
  /** The frontier and the invented terms of each application. */
  private firings: Relation | undefined;

  constructor(
    readonly atoms: readonly Atom[],
    bound: ReadonlySet<Variable>,
    private readonly registers: Registers,
  ) {
    const variables = variablesOf(atoms);
    this.patterns = atoms.map((atom) => registers.pattern(atom));
    this.differ = this.patterns.every(
      ({ relation }, i, all) => all.findIndex((own) => own.relation === relation) === i,
    );
    this.frontier = variables.filter((variable) => bound.has(variable));
    this.frontierSlots = registers.slotsOf(this.frontier);
    this.existentials = registers.slotsOf(variables.filter((variable) => !bound.has(variable)));
    this.allSlots = [...this.frontierSlots, ...this.existentials];
  }

  /**
   * The restricted chase: terms are invented only if no known ones make the atoms true. False if the fuel ran out
   * before that was known.
   */
  conclude(cause: Cause | undefined, isResumed: boolean): boolean {
    const { patterns } = this;
    const { values, tables } = this.registers;
    const invents = this.existentials.length > 0;
    if (invents) {
      const isMet = this.hasWitness(isResumed);
      if (isMet !== false) return isMet === true;
      this.invent();
    }
    // An atom with a new term is new, unless the head has it twice.
    const areNew = invents ? this.differ : this.concludesNewAtoms;
    for (let i = 0; i < patterns.length; i++) {
      const { relation, slots } = patterns[i]!;
      const row = areNew ? relation.append(values, slots) : relation.insert(values, slots);
      if (row < 0) continue;
      tables.meter.countDerived();
      if (cause) tables.trace(relation, row, cause);
    }
    return true;
  }

  /** Retracts what `conclude` added for this frontier. Stated atoms stay. */
  retract(): void {
    const { firings, frontierSlots, existentials } = this;
    if (!existentials.length) return this.retractAtoms(this.registers.afterMerges());
    if (!firings) return;
    const values = this.registers.afterMerges();
    const index = firings.index(firstSlots(frontierSlots.length));
    for (let row = index.newest(values, frontierSlots); row >= 0; row = index.older[row]!) {
      if (!firings.outlives(row, PRESENT)) continue;
      firings.kill(row);
      firings.idsAt(row).forEach((id, i) => (values[this.allSlots[i]!] = id));
      this.retractAtoms(values);
    }
  }

  private invent(): void {
    const { registers, allSlots } = this;
    const { values, tables } = registers;
    for (const slot of this.existentials) values[slot] = tables.dictionary.invent();
    if (!tables.maintained) return;
    if (!this.firings) {
      this.firings = new Relation({ name: '*firing', arity: allSlots.length }, tables);
      tables.equality.followers.add(this.firings);
    }
    this.firings.append(values, allSlots);
  }

  private hasWitness(isResumed: boolean): boolean | undefined {
    // Many pieces of a large rule set never need their search planned.
    if (!this.witness && this.patterns.some((pattern) => this.fitsNoRow(pattern))) return false;
    return (this.witness ??= new Search(this.registers, bodyOf(this.atoms), this.frontier, [])).hasMatch(isResumed);
  }

  /** It looks only through a relation of a few rows. */
  private fitsNoRow({ relation: { size, cells, stride }, slots }: RegisterAtom): boolean {
    if (size > FEW_ROWS) return false;
    const { values } = this.registers;
    for (let row = 0; row < size; row++) {
      let i = 0;
      while (
        i < slots.length &&
        (cells[row * stride + i] === values[slots[i]!] || this.existentials.includes(slots[i]!))
      )
        i++;
      if (i === slots.length) return false;
    }
    return true;
  }

  private retractAtoms(values: Int32Array): void {
    for (const { relation, slots } of this.patterns) {
      const row = relation.find(values, slots);
      if (row >= 0) this.registers.tables.originals.overdelete(relation, row);
    }
  }
}
