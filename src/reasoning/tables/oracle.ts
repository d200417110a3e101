import type { Term } from '../../logic/index.js';
import { MAX_BATCH, type Tuples } from '../../store/index.js';
import type { Effort } from './meter.js';
import type { Relation } from './relation.js';
import type { Tables } from './tables.js';

/** Answers the rows of a relation from outside the tables, in batches and each once. */
export class Oracle {
  private answered: number = 0;

  /** `ask` adds its answers to the tables. It gets no key with an invented term, of which nothing outside knows. */
  constructor(
    private readonly questions: Relation,
    private readonly tables: Tables,
    private readonly ask: (keys: Tuples, effort: Effort) => Promise<void>,
  ) {}

  isPending(): boolean {
    return this.answered < this.questions.size;
  }

  async answer(effort: Effort): Promise<void> {
    const { questions, tables } = this;
    while (this.isPending()) {
      const end = Math.min(questions.size, this.answered + MAX_BATCH);
      const columns = Array.from({ length: questions.arity }, (): Term[] => []);
      let size = 0;
      const { cells, stride, arity } = questions;
      for (let start = this.answered * stride; start < end * stride; start += stride) {
        let known = 0;
        while (known < arity && cells[start + known]! > 0) known++;
        if (known < arity) continue;
        for (let i = 0; i < arity; i++) columns[i]!.push(tables.dictionary.term(cells[start + i]!));
        size++;
      }
      if (size) await this.ask({ size, columns }, effort);
      this.answered = end;
      await tables.meter.pause(effort);
    }
  }
}
