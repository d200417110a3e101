import type { ReadOptions } from '../options.js';

/** Ends a piece of advice with the flag that follows it. An upload has no flags, so its advice names only the setting. */
export function asIn(flag: string, { isUpload }: Pick<ReadOptions, 'isUpload'>): string {
  return isUpload ? '' : `, as in ${flag}`;
}

export function quoted(cell: string): string {
  return JSON.stringify(cell.length > 60 ? `${cell.slice(0, 60)}…` : cell);
}
