import type { ReadOptions } from '../formats/index.js';
import { describePlace, type Atom, type Place, type Statement } from '../logic/index.js';

const PLURALS = { rule: 'rules', constraint: 'constraints', query: 'queries' } as const;
const MAX_WARNINGS = 100;

/** Takes the facts from a file's statements, and reports all else that it holds. */
export class SkippedStatements {
  readonly listeners: Pick<ReadOptions, 'onWarning' | 'onDirective'>;
  private readonly found: Map<keyof typeof PLURALS, { count: number; place: Place | undefined }> = new Map();
  private unsaid: number = 0;

  constructor(
    private readonly file: string,
    private readonly warnings: string[],
  ) {
    const onWarning = (message: string): void =>
      void (warnings.length < MAX_WARNINGS ? warnings.push(message) : this.unsaid++);
    this.listeners = {
      onWarning,
      onDirective: ({ top }): void =>
        onWarning(`${file}: ${top ? '@top' : '@una'} has no effect here. List the file under "rules" in the config.`),
    };
  }

  factsOf(statements: readonly Statement[]): Atom[] {
    const atoms: Atom[] = [];
    for (const statement of statements) {
      if (statement.kind === 'facts') {
        for (const atom of statement.atoms) atoms.push(atom);
      } else {
        const entry = this.found.get(statement.kind) ?? { count: 0, place: statement.place };
        this.found.set(statement.kind, { ...entry, count: entry.count + 1 });
      }
    }
    return atoms;
  }

  /** Call it at the end of the file. */
  report(): void {
    if (this.unsaid) this.warnings.push(`${this.file}: ${this.unsaid} more warnings.`);
    for (const [kind, { count, place }] of this.found) {
      const what = count === 1 ? `This ${kind} was` : `${count} ${PLURALS[kind]}, the first of them here, were`;
      const advice =
        kind === 'query' ? 'Ask queries with "bering query".' : 'List the file under "rules" in the config.';
      this.warnings.push(`${place ? describePlace(place) : this.file}: ${what} not loaded. ${advice}`);
    }
  }
}
