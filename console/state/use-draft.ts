import { useState } from 'preact/hooks';
import { readSaved, writeSaved } from './saved.js';

/** State that outlasts a visit to another page, and a reload. Signing out forgets it. */
export function useDraft<T>(name: string, empty: T): readonly [T, (value: T) => void] {
  const key = `draft.${name}`;
  const [value, setValue] = useState(() => JSON.parse(readSaved('sessionStorage', key) ?? 'null') as T | null);
  function set(next: T): void {
    setValue(next);
    writeSaved('sessionStorage', key, JSON.stringify(next));
  }
  return [value ?? empty, set];
}
