import { writeFileSync } from 'node:fs';
import { figure } from '../measure.js';
import type { Times } from './tables.js';

const SIDES = [
  { side: 'AUTO', title: 'Bering, three stores', colour: '#0b6e99' },
  { side: 'SQLite', title: 'one SQLite file', colour: '#8a94a0' },
  { side: 'Comunica', title: 'Comunica', colour: '#d9822b' },
];
const [LEFT, TOP, WIDTH, BAR, GROUP] = [230, 50, 500, 11, 44];
/** The axis runs from 10 to the first power to 10 to the second, in milliseconds. */
const [LOWEST, HIGHEST] = [-3, 5];

/** Draws the times as bars on a logarithmic axis, in SVG. */
export function writeChart(path: string, times: Times, limitMs: number): void {
  const height = TOP + times.size * GROUP + 24;
  const x = (ms: number): number => Math.round(LEFT + (WIDTH * (Math.log10(ms) - LOWEST)) / (HIGHEST - LOWEST));
  const text = (left: number, top: number, words: string, anchor: string = 'start', size: number = 12): string =>
    `<text x="${left}" y="${top}" text-anchor="${anchor}" font-size="${size}">${words}</text>`;
  const box = (left: number, top: number, width: number, tall: number, colour: string): string =>
    `<rect x="${left}" y="${top}" width="${width}" height="${tall}" fill="${colour}"/>`;
  const legend = SIDES.map(
    ({ title, colour }, i) => box(LEFT + i * 170, 16, 12, 12, colour) + text(LEFT + 18 + i * 170, 26, title),
  );
  const axis = Object.entries({ '0.01 ms': 0.01, '1 ms': 1, '100 ms': 100, '10 s': 10_000 }).map(
    ([label, ms]) => box(x(ms), TOP - 6, 1, times.size * GROUP, '#e1e4e8') + text(x(ms), height - 12, label, 'middle'),
  );
  const groups = [...times].flatMap(([{ name }, bySide], row) => [
    text(LEFT - 8, TOP + row * GROUP + 21, name, 'end'),
    ...SIDES.filter(({ side }) => bySide.has(side)).map(({ side, colour }, i) => {
      const [ms, top] = [Math.min(bySide.get(side)!, limitMs), TOP + row * GROUP + i * BAR];
      if (Number.isNaN(ms)) return text(LEFT + 4, top + 9, 'wrong answers', 'start', 10);
      const label = `${ms < limitMs ? '' : 'over '}${figure(ms)}`;
      return box(LEFT, top, x(ms) - LEFT, BAR - 1, colour) + text(x(ms) + 4, top + 9, label, 'start', 10);
    }),
  ]);
  const width = LEFT + WIDTH + 70;
  const open = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" font-family="sans-serif" fill="#24292f">`;
  writeFileSync(path, [open, box(0, 0, width, height, '#fff'), ...legend, ...axis, ...groups, '</svg>\n'].join('\n'));
}
