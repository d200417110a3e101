import type { Report } from './three-way.js';

/** Merges a DLGP file line by line. A new line goes after the one that it follows in what init would write. */
export function mergeStatements(base: string, own: string, fresh: string, report: Report): string {
  const [before, now] = [new Set(base.split('\n')), new Set(fresh.split('\n'))];
  const ownLines = own.trimEnd().split('\n');
  const kept = ownLines.filter((line) => !line || now.has(line) || !before.has(line));
  const present = new Set(kept);
  const followers = new Map<string | undefined, string[]>();
  let anchor: string | undefined;
  let opensGroup = false;
  for (const line of fresh.split('\n')) {
    if (!line) anchor = undefined;
    else if (present.has(line)) anchor = line;
    else if (!before.has(line)) {
      if (!followers.has(anchor)) followers.set(anchor, []);
      followers.get(anchor)!.push(...(opensGroup ? [''] : []), line);
    }
    opensGroup = !line;
  }
  const count = (lines: readonly string[]): number => lines.filter((line) => /^[^%]/.test(line)).length;
  const [added, removed] = [count([...followers.values()].flat()), count(ownLines) - count(kept)];
  if (added) report('add', `${added} ${added === 1 ? 'statement' : 'statements'}`);
  if (removed) report('remove', `${removed} ${removed === 1 ? 'statement' : 'statements'}`);
  if (!added && !removed) return own;
  const merged = [
    ...kept.flatMap((line) => [line, ...(followers.get(line) ?? [])]),
    ...(followers.get(undefined) ?? []),
  ];
  return `${merged
    .join('\n')
    .replace(/\n{3,}/g, '\n\n')
    .trim()}\n`;
}
