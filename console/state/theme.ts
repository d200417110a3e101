import { useEffect, useLayoutEffect, useState } from 'preact/hooks';
import { readSaved, writeSaved } from './saved.js';

const system = matchMedia('(prefers-color-scheme: dark)');

/** Whether the page is dark, and a way to flip it. Flipping back to the system's choice follows the system again. */
export function useTheme(): readonly [dark: boolean, flip: () => void] {
  const [chosen, setChosen] = useState(() => readSaved('localStorage', 'theme'));
  const [systemDark, setSystemDark] = useState(system.matches);
  const dark = chosen ? chosen === 'dark' : systemDark;
  useEffect(() => {
    const update = (): void => setSystemDark(system.matches);
    system.addEventListener('change', update);
    return (): void => system.removeEventListener('change', update);
  }, []);
  useLayoutEffect(() => {
    document.documentElement.style.colorScheme = dark ? 'dark' : 'light';
  }, [dark]);
  function flip(): void {
    const next = dark !== systemDark ? null : dark ? 'light' : 'dark';
    writeSaved('localStorage', 'theme', next);
    setChosen(next);
  }
  return [dark, flip];
}

/** A colour of the style sheet as `rgb(…)`, since a canvas cannot read CSS variables. */
export function themeColour(name: string): string {
  const probe = document.body.appendChild(document.createElement('span'));
  probe.style.color = `var(--${name})`;
  const { color } = getComputedStyle(probe);
  probe.remove();
  return color;
}
