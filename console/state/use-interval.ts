import { useEffect, useRef } from 'preact/hooks';

/** Calls `act` again and again, while the tab is in view. */
export function useInterval(act: () => void, milliseconds: number): void {
  const latest = useRef(act);
  latest.current = act;
  useEffect(() => {
    const timer = setInterval(() => document.hidden || latest.current(), milliseconds);
    return (): void => clearInterval(timer);
  }, [milliseconds]);
}
