import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { ENDPOINT } from './api/client.js';
import type { Gateway } from './api/types.js';
import { TokenForm } from './token-form.js';
import { Dialog } from './ui/dialog.js';
import { Icon, IconButton } from './ui/icon.js';
import { capitalised } from './ui/wording.js';

interface Props {
  pages: readonly string[];
  page: string;
  hasToken: boolean;
  /** Once it has taken the token. */
  gateway: Gateway | undefined;
  dark: boolean;
  flipTheme(): void;
  setToken(token: string): void;
}

export function TopBar({ pages, page, hasToken, gateway, dark, flipTheme, setToken }: Props): JSX.Element {
  const [asking, setAsking] = useState(false);
  return (
    <header class="top-bar">
      <a class="brand" href="#/dashboard">
        <img src="console/icon.svg" alt="" width="26" height="26" />
        Bering
      </a>
      <nav aria-label="Pages">
        {pages.map((name) => (
          <a href={`#/${name}`} aria-current={name === page ? 'page' : undefined}>
            {capitalised(name)}
          </a>
        ))}
        <a href={ENDPOINT} target="_blank" rel="noreferrer">
          GraphiQL
        </a>
      </nav>
      <div class="row">
        {gateway?.signedIn && (
          <span class="badge">{gateway.admin ? 'admin' : gateway.roles.join(', ') || 'read only'}</span>
        )}
        <IconButton icon={dark ? 'sun' : 'moon'} label={dark ? 'Light theme' : 'Dark theme'} onClick={flipTheme} />
        <button onClick={() => (hasToken ? setToken('') : setAsking(true))}>
          <Icon name="lock" />
          {hasToken ? 'Sign out' : 'Sign in'}
        </button>
      </div>
      {asking && (
        <Dialog title="Sign in" onClose={() => setAsking(false)}>
          <TokenForm onToken={(token) => (setToken(token), setAsking(false))} />
        </Dialog>
      )}
    </header>
  );
}
