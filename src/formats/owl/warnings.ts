import { counted } from '../../logic/index.js';

/** Up to this many warnings of one cause are listed one by one. */
const MAX_LISTED = 3;

/** The warnings about one ontology. Many of one cause become one line, with a count. */
export class Warnings {
  private readonly byCause: Map<string, string[]> = new Map();

  add(text: string, cause: string = text): void {
    if (!this.byCause.get(cause)?.push(text)) this.byCause.set(cause, [text]);
  }

  get lines(): string[] {
    return [...this.byCause.values()].flatMap((texts) =>
      texts.length > MAX_LISTED ? `${texts[0]} The same goes for ${counted(texts.length - 1, 'more', 'more')}.` : texts,
    );
  }
}
