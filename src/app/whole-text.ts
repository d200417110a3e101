import { readText } from '../formats/text/read-text.js';

/** A small file's text, whatever byte-order mark or line ends it was saved with. `name` shows in errors. */
export async function readWholeText(path: string, name: string): Promise<string> {
  let text = '';
  for await (const chunk of readText(path, { file: name })) text += chunk;
  return text.replace(/\r\n?/g, '\n');
}
