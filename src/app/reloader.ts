import { resolve } from 'node:path';
import { readConfig, type Config } from './config/index.js';
import type { Served } from './gateway.js';
import { FileWatch } from './watch.js';
import { fileReads } from './whole-text.js';

export interface ReloadListener {
  onReloaded(served: Served): void;
  onRefused(error: unknown): void;
}

/** Reads the config again whenever it is asked to, and with `watch` whenever one of its files changes. */
export class Reloader {
  private readonly watch: FileWatch | undefined;
  private readonly paths: Set<string> = new Set();
  private served: Served | undefined;
  private isRunning: boolean = false;
  private isDue: boolean = false;

  /** Also watches what a failed try has read, since that is where it will be mended. */
  private readonly note = (path: string): void => {
    if (this.paths.size < this.paths.add(resolve(path)).size) this.watch?.follow([...this.paths]);
  };

  constructor(
    private readonly configFile: string,
    watches: boolean,
    private readonly listener: ReloadListener,
  ) {
    this.watch = watches ? new FileWatch(() => this.request()) : undefined;
    fileReads.on('read', this.note);
  }

  /** A request that comes before the start has ended is kept for then. */
  async start(serve: (config: Config) => Promise<Served>): Promise<Served> {
    this.served = await this.withConfig(serve);
    if (this.isDue) this.request();
    return this.served;
  }

  /** Any number of requests during a reload give one more. */
  request(): void {
    this.isDue = true;
    if (this.served && !this.isRunning) void this.run(this.served);
  }

  close(): void {
    this.served = undefined;
    fileReads.off('read', this.note);
    this.watch?.close();
  }

  private async run(served: Served): Promise<void> {
    this.isRunning = true;
    while (this.isDue && this.served) {
      this.isDue = false;
      await this.withConfig((config) => served.reload(config)).then(
        () => this.listener.onReloaded(served),
        this.listener.onRefused,
      );
    }
    this.isRunning = false;
  }

  private async withConfig<T>(use: (config: Config) => Promise<T>): Promise<T> {
    const config = await readConfig(this.configFile);
    for (const file of [...config.rules, ...config.dependencies]) this.note(resolve(config.baseDir, file));
    return use(config);
  }
}
