import { EventEmitter } from 'node:events';
import { readText } from '../formats/text/read-text.js';

/** Tells of each file that is about to be read here, so that `serve --watch` knows what a config depends on. */
export const fileReads: EventEmitter<{ read: [path: string] }> = new EventEmitter();

/** A small file's text, whatever byte-order mark or line ends it was saved with. `name` shows in errors. */
export async function readWholeText(path: string, name: string): Promise<string> {
  fileReads.emit('read', path);
  let text = '';
  for await (const chunk of readText(path, { file: name })) text += chunk;
  return text.replace(/\r\n?/g, '\n');
}
