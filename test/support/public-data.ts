import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';

/** A path inside the folder that was given to `npm run test:public`. */
export function publicData(...parts: string[]) {
  const folder = process.env['BERING_PUBLIC_DATA'];
  if (!folder || !existsSync(folder)) throw new Error('Name the data folder: npm run test:public -- FOLDER');
  return join(resolve(folder), ...parts);
}
