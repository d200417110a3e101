import { createHash } from 'node:crypto';

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2;
}

export function geometricMean(values: readonly number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

export async function millisecondsOf(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** The median time of the work, after a warm-up. Each phase repeats it for about `budgetMs`, and at least `least` times. */
export async function medianTime(work: () => unknown, budgetMs: number = 400, least: number = 3): Promise<number> {
  const phase = async (): Promise<number[]> => {
    const times: number[] = [];
    for (let spent = 0; spent < budgetMs || times.length < least; spent += times.at(-1)!)
      times.push(await millisecondsOf(work));
    return times;
  };
  await phase();
  return median(await phase());
}

/** The median time of each piece of work, after a warm-up. They take turns, so that all meet the same noise. */
export async function medianTimes(works: readonly (() => unknown)[], budgetMs: number = 400): Promise<number[]> {
  const times = works.map((): number[] => []);
  for (let spent = 0, round = 0; spent < 2 * budgetMs * works.length || round < 6; round++) {
    for (const [i, work] of works.entries()) {
      times[i]!.push(await millisecondsOf(work));
      spent += times[i]!.at(-1)!;
    }
  }
  return times.map((all) => median(all.slice(all.length >> 1)));
}

/** Equal for equal rows, in any order. */
export function digestOf(rows: readonly (readonly unknown[])[]): string {
  const lines = rows.map((row) => row.join('\t')).sort();
  return `${rows.length} rows, ${createHash('sha256').update(lines.join('\n')).digest('hex').slice(0, 12)}`;
}

/** Three significant digits. */
export function figure(value: number): string {
  return value >= 1000 ? Math.round(value).toLocaleString('en') : String(Number(value.toPrecision(3)));
}

export function markdownTable(header: readonly string[], rows: readonly (readonly string[])[]): string {
  return [header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}
