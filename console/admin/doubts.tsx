import type { JSX } from 'preact';
import { Notice } from '../ui/states.js';

export function Doubts({ doubts }: { doubts: readonly string[] }): JSX.Element | null {
  if (!doubts.length) return null;
  return (
    <Notice tone="warn">
      <div>
        <strong>Nothing has been changed yet. Is this what you mean?</strong>
        {doubts.map((doubt) => (
          <p>{doubt}</p>
        ))}
      </div>
    </Notice>
  );
}
