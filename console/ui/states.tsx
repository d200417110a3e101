import type { ComponentChildren, JSX } from 'preact';
import type { ApiError } from '../api/error.js';
import type { Action } from '../state/use-action.js';
import type { Load } from '../state/use-load.js';

const HEADINGS: Readonly<Record<string, string>> = {
  BAD_INPUT: 'That was not accepted',
  UNAUTHENTICATED: 'A valid token is needed',
  FORBIDDEN: 'This token may not do that',
  STORE_UNAVAILABLE: 'A store is unavailable',
  LIMIT_EXCEEDED: 'A limit was reached',
  CONSTRAINT_VIOLATED: 'That would break a constraint',
  WRITE_PENDING: 'A change is still being applied',
  UNREACHABLE: 'The gateway does not answer',
};

export function Notice({
  tone,
  children,
}: {
  tone: 'good' | 'info' | 'warn';
  children: ComponentChildren;
}): JSX.Element {
  return (
    <div class={`notice ${tone}`} role="status">
      {children}
    </div>
  );
}

export function Failure({ error, retry }: { error: ApiError; retry?: () => void }): JSX.Element {
  return (
    <div class="notice bad" role="alert">
      <div>
        <strong>{HEADINGS[error.code ?? ''] ?? 'That did not work'}</strong>
        <p>{error.message}</p>
      </div>
      {retry && <button onClick={retry}>Try again</button>}
    </div>
  );
}

export function Empty({ title, children }: { title: string; children?: ComponentChildren }): JSX.Element {
  return (
    <div class="empty">
      <strong>{title}</strong>
      {children}
    </div>
  );
}

export function Loading(): JSX.Element {
  return (
    <div class="empty" aria-busy="true">
      <span class="spinner" role="img" aria-label="Loading" />
    </div>
  );
}

export function Loaded<T>({ load, children }: { load: Load<T>; children(value: T): JSX.Element }): JSX.Element {
  if (load.error) return <Failure error={load.error} retry={load.reload} />;
  return load.value === undefined ? <Loading /> : children(load.value);
}

export function Outcome({ action }: { action: Action }): JSX.Element | null {
  if (action.error) return <Failure error={action.error} />;
  return action.message ? <Notice tone="good">{action.message}</Notice> : null;
}
