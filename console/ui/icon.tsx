import type { JSX } from 'preact';
import { once } from './once.js';

const PATHS = {
  close: 'M4 4l8 8M12 4l-8 8',
  left: 'M10 3.5L5.5 8l4.5 4.5',
  right: 'M6 3.5L10.5 8L6 12.5',
  code: 'M5.5 4.5L2 8l3.5 3.5M10.5 4.5L14 8l-3.5 3.5',
  play: 'M4.5 3v10l8-5z',
  edit: 'M3 13l.6-2.9L11 2.7L13.3 5l-7.4 7.4zM9.5 4.2l2.3 2.3',
  undo: 'M5.5 3L2.5 6l3 3M3 6h6.5a3.5 3.5 0 010 7H7',
  more: 'M3 8h.5M7.75 8h.5M12.5 8h.5',
  plus: 'M8 3v10M3 8h10',
  pin: 'M5 2h6M6 2v4.5L3.5 10h9L10 6.5V2M8 10v4.5',
  download: 'M8 2v8M4.5 7L8 10.5L11.5 7M3 13.5h10',
  link: 'M6 10l4-4M7 4l1-1a3.5 3.5 0 015 5l-1 1M9 12l-1 1a3.5 3.5 0 01-5-5l1-1',
  lock: 'M3.5 7.5h9v6h-9zM5.5 7.5V5a2.5 2.5 0 015 0v2.5',
  moon: 'M13.5 9.5A5.8 5.8 0 116.5 2.5a5 5 0 007 7z',
  sun: 'M8 5.5a2.5 2.5 0 100 5a2.5 2.5 0 000-5M8 1v1.5M8 13.5V15M1 8h1.5M13.5 8H15M3 3l1 1M12 12l1 1M3 13l1-1M12 4l1-1',
} as const;

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): JSX.Element {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}

interface ButtonProps {
  icon: IconName;
  label: string;
  disabled?: boolean;
  /** For a button that removes what it stands on. */
  once?: boolean;
  onClick(): void;
}

export function IconButton({ icon, label, disabled, once: isOnce, onClick }: ButtonProps): JSX.Element {
  return (
    <button
      type="button"
      class="icon-button"
      aria-label={label}
      title={label}
      disabled={disabled}
      onClick={isOnce ? once(onClick) : onClick}
    >
      <Icon name={icon} />
    </button>
  );
}
