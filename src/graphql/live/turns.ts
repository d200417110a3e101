const TASKS_A_TURN = 16;

/** Starts a few tasks in each turn of the event loop, so that requests are served while a change wakes many queries. */
export class Turns {
  private readonly waiting: Set<() => void> = new Set();
  private isScheduled: boolean = false;

  add(task: () => void): void {
    this.waiting.add(task);
    this.schedule();
  }

  delete(task: () => void): void {
    this.waiting.delete(task);
  }

  private schedule(): void {
    if (this.isScheduled || !this.waiting.size) return;
    this.isScheduled = true;
    setImmediate(() => {
      let started = 0;
      for (const task of this.waiting) {
        if (started++ === TASKS_A_TURN) break;
        this.waiting.delete(task);
        task();
      }
      this.isScheduled = false;
      this.schedule();
    });
  }
}
