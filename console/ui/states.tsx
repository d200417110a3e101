import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { ApiError } from '../api/error.js';
import type { Action } from '../state/use-action.js';
import type { Load } from '../state/use-load.js';
import { IconButton } from './icon.js';

const HEADINGS: Readonly<Record<string, string>> = {
  BAD_INPUT: 'That was not accepted',
  UNAUTHENTICATED: 'A valid token is needed',
  FORBIDDEN: 'This token may not do that',
  STORE_UNAVAILABLE: 'A store is unavailable',
  LIMIT_EXCEEDED: 'A limit was reached',
  CONSTRAINT_VIOLATED: 'That would break a constraint',
  WRITE_PENDING: 'A change is still being applied',
  CONFLICT: 'Someone else has changed this',
  COMMITTED: 'The change was made, but its reply failed',
  UNCONFIRMED: 'The change may have been made',
  FILE_CHANGED: 'The file has changed',
  NOT_THERE: 'This cannot be shown',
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

export function Failure({
  error,
  retry,
  dismiss,
}: {
  error: ApiError;
  retry?: () => void;
  dismiss?: () => void;
}): JSX.Element {
  return (
    <div class="notice bad" role="alert">
      <div>
        <strong>{HEADINGS[error.code ?? ''] ?? 'That did not work'}</strong>
        <p>{error.message}</p>
        {error.code === 'WRITE_PENDING' && (
          <p>
            The <a href="#/admin">admin page</a> lists it under Pending changes.
          </p>
        )}
      </div>
      {retry && (
        <button type="button" onClick={retry}>
          Try again
        </button>
      )}
      {dismiss && <IconButton icon="close" label="Dismiss" onClick={dismiss} />}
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
  const element = useRef<HTMLDivElement>(null);
  const { error, message } = action;
  useEffect(() => element.current?.scrollIntoView({ block: 'nearest' }), [error, message]);
  if (!error && !message) return null;
  return (
    <div ref={element} class="outcome">
      {error ? <Failure error={error} /> : <Notice tone="good">{message}</Notice>}
    </div>
  );
}
