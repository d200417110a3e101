export function formatNumber(value: number): string {
  return value.toLocaleString('en', { maximumFractionDigits: 0 });
}

/** Works on the digits, since a number term may be too long for a float. Years are left as they are. */
export function groupDigits(number: string): string {
  return number.replace(/(?<=^-?)\d{5,}/, (whole) => BigInt(whole).toLocaleString('en'));
}

export function counted(count: number, noun: string): string {
  return `${formatNumber(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function formatTime(milliseconds: number): string {
  if (milliseconds >= 1000) return `${(milliseconds / 1000).toFixed(1)} s`;
  return `${milliseconds.toFixed(milliseconds < 10 ? 1 : 0)} ms`;
}

export function capitalised(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1).toLowerCase();
}
