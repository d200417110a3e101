import { once } from 'node:events';

export { counted } from '../../logic/counted.js';

/** Writes a result to standard output, no faster than it is read. */
export async function print(text: string): Promise<void> {
  if (!process.stdout.write(text)) await once(process.stdout, 'drain');
}

export function warn(message: string): void {
  console.error(`Warning: ${message}`);
}
