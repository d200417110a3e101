import { unwatchFile, watchFile } from 'node:fs';

const LOOK_MS = 200;
/** An editor or `init --update` writes several files, or one in several steps. */
const SETTLE_MS = 300;

/** Watches files by path. That also sees one replaced by a rename or through a link, as editors and Kubernetes do. */
export class FileWatch {
  private paths: readonly string[] = [];
  private timer: NodeJS.Timeout | undefined;
  private readonly listener = (): void => {
    clearTimeout(this.timer);
    this.timer = setTimeout(this.onChange, SETTLE_MS);
  };

  constructor(private readonly onChange: () => void) {}

  follow(paths: readonly string[]): void {
    for (const path of this.paths) if (!paths.includes(path)) unwatchFile(path, this.listener);
    for (const path of new Set(paths))
      if (!this.paths.includes(path)) watchFile(path, { interval: LOOK_MS }, this.listener);
    this.paths = paths;
  }

  close(): void {
    this.follow([]);
    clearTimeout(this.timer);
  }
}
