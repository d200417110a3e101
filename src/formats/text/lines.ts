import type { Place } from '../../logic/index.js';

/** Finds the place of an offset in a text. Asked in rising order, it reads the text only once. */
export class Lines {
  private readonly breaks = /\r\n?|\n/g;
  private line = 0;
  private lineStart = 0;
  private nextLineStart = 0;

  /** `origin` is the place of the text's first character. */
  constructor(
    private readonly text: string,
    private readonly origin: Place,
  ) {
    this.rewind();
  }

  placeOf(offset: number): Place {
    if (offset < this.lineStart) this.rewind();
    while (offset >= this.nextLineStart) {
      this.line++;
      this.lineStart = this.nextLineStart;
      this.findBreak();
    }
    const { file } = this.origin;
    const place = { line: this.line, column: offset - this.lineStart + 1 };
    return file === undefined ? place : { file, line: place.line, column: place.column };
  }

  private rewind(): void {
    this.line = this.origin.line;
    this.lineStart = 1 - this.origin.column;
    this.breaks.lastIndex = 0;
    this.findBreak();
  }

  private findBreak(): void {
    this.nextLineStart = this.breaks.test(this.text) ? this.breaks.lastIndex : Infinity;
  }
}

export function startOf(file: string | undefined): Place {
  return { file, line: 1, column: 1 };
}

/** The place just past a text that starts at `origin`. */
export function placeAfter(text: string, origin: Place): Place {
  return new Lines(text, origin).placeOf(text.length);
}
