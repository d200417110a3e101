import {
  chmodSync,
  closeSync,
  realpathSync,
  statSync,
  writeFileSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  renameSync,
  rmSync,
  rmdirSync,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { badInput, messageOf } from '../../logic/index.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Also true of a link that leads nowhere. */
export function isTaken(path: string): boolean {
  return lstatSync(path, { throwIfNoEntry: false }) !== undefined;
}

export function freeName(folder: string, stem: string, ending: string): string {
  let name = stem + ending;
  for (let count = 2; isTaken(join(folder, name)); count++) name = `${stem}-${count}${ending}`;
  return name;
}

/** Files that are made in a hidden folder and then appear together, or not at all. */
export class Staging {
  private readonly draft: string;
  private readonly firstMade: string | undefined;

  constructor(readonly folder: string) {
    try {
      this.firstMade = mkdirSync(folder, { recursive: true });
      this.draft = mkdtempSync(join(folder, '.bering-init-'));
    } catch (error) {
      throw badInput(`Cannot write to ${folder}: ${messageOf(error)}`);
    }
    for (const signal of SIGNALS) process.once(signal, this.interrupt);
  }

  path(name: string): string {
    return join(this.draft, name);
  }

  write(name: string, text: string): void {
    writeFileSync(this.path(name), text, { flush: true });
  }

  /** Writes all the texts first, so that a full disk changes no file. Each then takes its file's place and mode at once. */
  replace(texts: ReadonlyMap<string, string>): void {
    const moves = [...texts].map(([name, text]) => {
      const path = resolve(this.folder, name);
      const target = isTaken(path) ? realpathSync(path) : path;
      return { text, target, draft: `${target}.${process.pid}.draft` };
    });
    try {
      for (const { text, target, draft } of moves) {
        writeFileSync(draft, text, { flush: true });
        if (isTaken(target)) chmodSync(draft, statSync(target).mode);
      }
      for (const { target, draft } of moves) renameSync(draft, target);
    } catch (error) {
      for (const { draft } of moves) rmSync(draft, { force: true });
      throw badInput(`Cannot write to ${this.folder}: ${messageOf(error)}`);
    }
  }

  /** Moves them into place in this order. If one cannot be, takes the others away again. */
  publish(names: readonly string[]): void {
    const placed: string[] = [];
    try {
      for (const name of names) {
        const target = join(this.folder, name);
        // A rename replaces what is there, so the name is first claimed by a call that fails if it is taken.
        if (lstatSync(this.path(name)).isDirectory()) mkdirSync(target);
        else closeSync(openSync(target, 'wx'));
        placed.push(target);
        renameSync(this.path(name), target);
      }
    } catch (error) {
      for (const target of placed) rmSync(target, { recursive: true, force: true });
      throw badInput(`Nothing was written: ${messageOf(error)}`);
    }
  }

  /** Removes the drafts, and the folders that were made for nothing. */
  close(): void {
    for (const signal of SIGNALS) process.off(signal, this.interrupt);
    rmSync(this.draft, { recursive: true, force: true });
    try {
      for (let made = this.folder; this.firstMade && made.startsWith(this.firstMade); made = dirname(made))
        rmdirSync(made);
    } catch {
      // It holds what was published.
    }
  }

  private readonly interrupt = (signal: NodeJS.Signals): void => {
    this.close();
    process.kill(process.pid, signal);
  };
}
