import { useEffect, useState } from 'preact/hooks';

const SETTLE_MS = 250;

/** The value once it has stopped changing, so that typing does not send a request for each key. Compared as JSON. */
export function useSettled<T>(value: T): T {
  const [settled, setSettled] = useState(value);
  const text = JSON.stringify(value);
  useEffect(() => {
    if (text === JSON.stringify(settled)) return undefined;
    const timer = setTimeout(() => setSettled(value), SETTLE_MS);
    return (): void => clearTimeout(timer);
  }, [text]);
  return settled;
}
