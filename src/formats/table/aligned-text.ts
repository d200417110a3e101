/** One long cell overflows its column; it does not widen every row. */
const MAX_PADDING = 80;

/** Aligned columns under a header. Control characters are spelled out, so that data cannot steer a terminal. */
export function tableText(header: readonly string[], rows: readonly (readonly string[])[]): string {
  const lines = [header, ...rows].map((row) => row.map(visible));
  const widths = header.map((_, column) =>
    Math.min(
      MAX_PADDING,
      lines.reduce((width, row) => Math.max(width, row[column]!.length), 1),
    ),
  );
  lines.splice(
    1,
    0,
    widths.map((width) => '-'.repeat(width)),
  );
  const last = header.length - 1;
  return lines
    .map((row) => `${row.map((cell, i) => (i === last ? cell : cell.padEnd(widths[i]!))).join('  ')}\n`)
    .join('');
}

function visible(cell: string): string {
  return cell.replace(/\p{Cc}/gu, (char) =>
    char < ' ' ? JSON.stringify(char).slice(1, -1) : `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
