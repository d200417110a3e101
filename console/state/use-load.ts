import { useEffect, useState } from 'preact/hooks';
import { asApiError, type ApiError } from '../api/error.js';

export interface Load<T> {
  /** The last value stays while the next one loads, so that nothing flickers. */
  readonly value?: T;
  readonly error?: ApiError;
  readonly loading: boolean;
  reload(): void;
}

/** Loads when `inputs` change, and cancels the load that this makes needless. */
export function useLoad<T>(load: (signal: AbortSignal) => Promise<T>, inputs: readonly unknown[]): Load<T> {
  const [state, setState] = useState<Omit<Load<T>, 'reload'>>({ loading: true });
  const [round, setRound] = useState(0);
  useEffect(() => {
    const controller = new AbortController();
    setState(({ value }) => ({ value, loading: true }));
    load(controller.signal).then(
      (value) => controller.signal.aborted || setState({ value, loading: false }),
      (error) => controller.signal.aborted || setState({ error: asApiError(error), loading: false }),
    );
    return (): void => controller.abort();
  }, [...inputs, round]);
  return { ...state, reload: () => setRound((count) => count + 1) };
}
