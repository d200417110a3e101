import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { Client } from '../api/client.js';
import type { Catalog, Gateway, Type } from '../api/types.js';
import type { Load } from './use-load.js';

export interface Session {
  readonly client: Client;
  readonly gateway: Gateway;
  readonly catalog: Load<Catalog>;
  readonly types: Load<readonly Type[]>;
  readonly dark: boolean;
  setToken(token: string): void;
}

export const SessionContext = createContext<Session | undefined>(undefined);

export function useSession(): Session {
  const session = useContext(SessionContext);
  if (!session) throw new Error('useSession needs a SessionContext above it');
  return session;
}

const STORE_COLOURS = 6;

/** Each store has one colour in all views. */
export function useStoreColour(): (store: string | undefined) => string {
  const stores = useSession().catalog.value?.stores ?? [];
  return (store) => {
    const index = stores.findIndex(({ name }) => name === store);
    if (index >= 0) return `var(--store-${index % STORE_COLOURS})`;
    // A plan names what rules infer as if it were a store.
    return store === 'rules' ? 'var(--accent)' : 'var(--muted)';
  };
}
