import type { Atom, Place, Statement } from '../../logic/index.js';

const ATOMS_PER_STATEMENT = 4096;

/** Gathers single atoms into `facts` statements. Each has the place of its first atom. */
export class FactBuffer {
  private statements: Statement[] = [];
  private atoms: Atom[] = [];

  /** `here` is the place that the reader has reached. */
  constructor(
    readonly here: () => Place,
    private readonly atomsPerStatement = ATOMS_PER_STATEMENT,
  ) {}

  add(atom: Atom): void {
    if (this.atoms.length === 0) this.statements.push({ kind: 'facts', atoms: this.atoms, place: this.here() });
    if (this.atoms.push(atom) === this.atomsPerStatement) this.atoms = [];
  }

  take(): Statement[] {
    const { statements } = this;
    this.statements = [];
    this.atoms = [];
    return statements;
  }
}
