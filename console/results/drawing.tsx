import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { asApiError, type ApiError } from '../api/error.js';
import { useSession } from '../state/session.js';
import { Failure } from '../ui/states.js';

/** Draws into an element, and returns what undoes that. */
export type Draw = (element: HTMLElement) => () => void;

interface Props {
  /** What a screen reader says in its place. */
  label: string;
  /** The drawing libraries are large, so they load when first used. */
  load(): Promise<Draw>;
  /** It is drawn again when this or the theme changes. */
  data: unknown;
}

export function Drawing({ label, load, data }: Props): JSX.Element {
  const element = useRef<HTMLDivElement>(null);
  const [error, setError] = useState<ApiError>();
  const { dark } = useSession();
  useEffect(() => {
    let wanted = true;
    let erase: (() => void) | undefined;
    setError(undefined);
    load()
      .then((draw) => {
        if (wanted && element.current) erase = draw(element.current);
      })
      .catch((cause) => setError(asApiError(cause)));
    return (): void => {
      wanted = false;
      erase?.();
    };
  }, [data, dark]);
  return (
    <div class="drawing">
      <div ref={element} role="img" aria-label={label} />
      {error && <Failure error={error} />}
    </div>
  );
}

export function clipped(text: string, length: number): string {
  const characters = [...text.slice(0, 2 * length + 2)];
  return characters.length > length ? `${characters.slice(0, length - 1).join('')}…` : text;
}
