/** Gathers the runs of one text. A reading aid (`rPh`), as over Japanese names, is no part of it. */
export class RichText {
  private text: string = '';
  private isInRun: boolean = false;
  private isInAid: boolean = false;

  open(name: string): void {
    if (name === 'rPh') this.isInAid = true;
    if (name === 't') this.isInRun = !this.isInAid;
  }

  add(piece: string): void {
    if (this.isInRun) this.text += piece;
  }

  close(name: string): void {
    if (name === 'rPh') this.isInAid = false;
    if (name === 't') this.isInRun = false;
  }

  take(): string {
    const text = unescaped(this.text);
    this.text = '';
    return text;
  }
}

/** A character that XML cannot hold is written as `_x000D_`. Blanks around a cell are trimmed, as in CSV. */
export function unescaped(text: string): string {
  return text.replace(/_x([\da-f]{4})_/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16))).trim();
}
