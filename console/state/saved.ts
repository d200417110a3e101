type Area = 'localStorage' | 'sessionStorage';

/** A browser may refuse storage altogether; the console then works without remembering. */
export function readSaved(area: Area, key: string): string | null {
  try {
    return window[area].getItem(`bering.${key}`);
  } catch {
    return null;
  }
}

/** Null forgets the key. Returns whether the browser took it. */
export function writeSaved(area: Area, key: string, value: string | null): boolean {
  try {
    if (value === null) window[area].removeItem(`bering.${key}`);
    else window[area].setItem(`bering.${key}`, value);
    return true;
  } catch {
    return false;
  }
}

/** Forgets all that this tab has kept. */
export function forgetSession(): void {
  try {
    for (const key of Object.keys(sessionStorage)) if (key.startsWith('bering.')) sessionStorage.removeItem(key);
  } catch {
    // Then nothing was kept.
  }
}
