/** Ignores the second click of a double click, which would land on whatever has taken the place of the first's target. */
export function once(act: () => void): (event: MouseEvent) => void {
  return (event): void => void (event.detail < 2 && act());
}
