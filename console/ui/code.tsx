import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { coloured } from '../editor/language.js';
import { useSession } from '../state/session.js';
import { shorten } from '../terms.js';

/** DLGP text with the gateway's prefixes, coloured as in the editor unless it is `muted`. */
export function Code({ text, muted }: { text: string; muted?: boolean }): JSX.Element {
  const { prefixes } = useSession().gateway;
  const pieces = useMemo(() => coloured(text), [text]);
  return (
    <code class={muted ? 'muted' : undefined}>
      {pieces.map(([piece, name]) => (
        <span class={muted ? undefined : name}>{/^<[^<>]*>$/.test(piece) ? shorten(piece, prefixes) : piece}</span>
      ))}
    </code>
  );
}
