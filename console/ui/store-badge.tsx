import type { JSX } from 'preact';
import { useStoreColour } from '../state/session.js';

export function StoreBadge({ store }: { store: string }): JSX.Element {
  return (
    <span class="badge tinted" style={{ '--tint': useStoreColour()(store) }}>
      {store}
    </span>
  );
}
