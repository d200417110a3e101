export interface Bar {
  readonly label: string;
  /** Stacked from the left, each with the CSS class that colours it. */
  readonly parts: readonly { readonly value: number; readonly style: string }[];
  readonly caption: string;
}

export function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);
}

/** Horizontal bars on a linear scale from zero, in plain HTML so that they fit any width. The shortest is marked. */
export function barChart(bars: readonly Bar[]): string {
  const lengths = bars.map(({ parts }) => parts.reduce((sum, { value }) => sum + value, 0));
  const longest = Math.max(...lengths) || 1;
  const shortest = Math.min(...lengths.filter((_, i) => bars[i]!.parts.length));
  const rows = bars.map(({ label, parts, caption }, i) => {
    const pieces = parts.map(
      ({ value, style }) => `<i class="${style}" style="width:${((100 * value) / longest).toFixed(2)}%"></i>`,
    );
    const mark = parts.length && lengths[i] === shortest ? ' best' : '';
    return `<span>${escaped(label)}</span><span class="track">${pieces.join('')}</span><span class="value${mark}">${escaped(caption)}</span>`;
  });
  return `<div class="chart">${rows.join('\n')}</div>`;
}
