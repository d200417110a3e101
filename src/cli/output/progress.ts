import { SingleBar } from 'cli-progress';

/** Where standard error is no terminal, a line comes this often, and none for a quick file. */
const LINE_EVERY_MS = 5000;

/** Shows on standard error how far a file has been read. */
export class Progress {
  private bar: SingleBar | undefined;
  private lastLine: number = Date.now();

  update(file: string, read: number, total: number): void {
    if (process.stderr.isTTY) {
      if (!this.bar) {
        this.bar = new SingleBar({
          format: '[{bar}] {percentage}%, {eta_formatted} left  {file}',
          clearOnComplete: true,
        });
        this.bar.start(total, read, { file });
      }
      this.bar.update(read);
    } else if (Date.now() - this.lastLine >= LINE_EVERY_MS) {
      this.lastLine = Date.now();
      console.error(`${file}: ${Math.floor((100 * read) / Math.max(total, 1))}%`);
    }
  }

  clear(): void {
    this.bar?.stop();
    this.bar = undefined;
  }
}
