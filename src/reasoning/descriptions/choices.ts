import { NO_REASONS, unite, type Graph, type Reasons } from '../expansion/index.js';

/** Changes the graph one way, for the reasons given. */
export type Alternative = (reasons: Reasons) => void;

interface Choice {
  readonly mark: number;
  /** Last first. */
  readonly untried: Alternative[];
  readonly reasons: Reasons;
  /** The earlier choices that the failed alternatives rested on. */
  blame: Reasons;
}

/** The open choices of a depth-first search. A choice's depth is the reason that it adds to all that follows from it. */
export class Choices {
  private readonly stack: Choice[] = [];

  constructor(private readonly graph: Graph) {}

  /** The reasons of something that may rest on any choice so far. */
  all(): Reasons {
    return new Set(this.stack.map((_, index) => index + 1));
  }

  open(alternatives: readonly Alternative[], reasons: Reasons = NO_REASONS): void {
    this.stack.push({ mark: this.graph.trail.mark(), untried: alternatives.toReversed(), reasons, blame: NO_REASONS });
    this.tryNext();
  }

  /** Jumps back to the latest choice that the clash rests on, and takes its next alternative. False if none is left. */
  revise(clash: Reasons): boolean {
    for (let choice; (choice = this.stack.at(-1)); this.stack.pop()) {
      const depth = this.stack.length;
      if (!clash.has(depth)) continue;
      choice.blame = unite(choice.blame, new Set([...clash].filter((reason) => reason !== depth)));
      if (choice.untried.length > 0) {
        this.graph.trail.undo(choice.mark);
        this.tryNext();
        return true;
      }
      clash = choice.blame;
    }
    return false;
  }

  private tryNext(): void {
    const { untried, reasons } = this.stack.at(-1)!;
    untried.pop()!(unite(reasons, new Set([this.stack.length])));
  }
}
