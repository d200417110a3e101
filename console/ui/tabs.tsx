import type { JSX } from 'preact';
import { capitalised } from './wording.js';

const STEPS: Readonly<Record<string, number>> = { ArrowLeft: -1, ArrowRight: 1 };

export function Tabs<T extends string>(props: {
  label: string;
  tabs: readonly T[];
  value: T;
  onChange(tab: T): void;
}): JSX.Element {
  const { label, tabs, value, onChange } = props;
  function onKeyDown(event: JSX.TargetedKeyboardEvent<HTMLElement>): void {
    const step = STEPS[event.key];
    if (!step) return;
    const next = event.currentTarget.children[(tabs.indexOf(value) + step + tabs.length) % tabs.length] as HTMLElement;
    next.focus();
    next.click();
  }
  return (
    <div class="tabs" role="tablist" aria-label={label} onKeyDown={onKeyDown}>
      {tabs.map((tab) => (
        <button
          type="button"
          role="tab"
          aria-selected={tab === value}
          tabIndex={tab === value ? 0 : -1}
          onClick={() => onChange(tab)}
        >
          {tab === 'JSON' ? tab : capitalised(tab)}
        </button>
      ))}
    </div>
  );
}
