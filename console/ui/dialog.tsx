import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { IconButton } from './icon.js';

interface Props {
  title: string;
  size?: 'wide' | 'full';
  onClose(): void;
  children: ComponentChildren;
}

/** The browser's own modal dialog, which holds the focus, closes on Escape and gives the focus back. */
export function Dialog({ title, size, onClose, children }: Props): JSX.Element {
  const element = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const dialog = element.current;
    dialog?.showModal();
    dialog?.querySelector('input')?.select();
    return (): void => dialog?.close();
  }, []);
  return (
    <dialog ref={element} class={size} aria-label={title} onClose={onClose}>
      <header>
        <h2>{title}</h2>
        <IconButton icon="close" label="Close" once onClick={onClose} />
      </header>
      <div class="stack">{children}</div>
    </dialog>
  );
}
