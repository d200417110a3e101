import { useRef, useState } from 'preact/hooks';
import { asApiError, type ApiError } from '../api/error.js';

export interface Action {
  readonly busy: boolean;
  readonly message?: string;
  readonly error?: ApiError;
  /** `work` returns what to tell the user. A call while another runs, as from a double click, does nothing. */
  run(work: () => Promise<string | undefined>): void;
  /** Drops the message or error, once what it spoke of is gone. */
  clear(): void;
}

export function useAction(): Action {
  const [state, setState] = useState<Omit<Action, 'run' | 'clear'>>({ busy: false });
  const running = useRef(false);
  function run(work: () => Promise<string | undefined>): void {
    if (running.current) return;
    running.current = true;
    setState({ busy: true });
    work()
      .finally(() => (running.current = false))
      .then(
        (message) => setState({ busy: false, message }),
        (error) => setState({ busy: false, error: asApiError(error) }),
      );
  }
  return { ...state, run, clear: () => setState(({ busy }) => ({ busy })) };
}
