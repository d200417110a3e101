import { createContext } from 'preact';
import { useContext, useEffect, useMemo, useState } from 'preact/hooks';
import type { Operation } from '../api/client.js';
import { ApiError, type Reply } from '../api/error.js';
import { useSession } from '../state/session.js';
import { LiveConnection, type LiveStatus } from './connection.js';

export const LiveContext = createContext<LiveConnection | undefined>(undefined);

/** A connection for as long as the page is in view. A hidden tab costs the gateway nothing. */
export function useConnection(): readonly [LiveConnection, LiveStatus] {
  const { client } = useSession();
  const [status, setStatus] = useState<LiveStatus>('connecting');
  const connection = useMemo(() => new LiveConnection(client, setStatus), [client]);
  useEffect(() => {
    const update = (): void => (connection.stop(), void (document.hidden || connection.start()));
    update();
    document.addEventListener('visibilitychange', update);
    return (): void => {
      document.removeEventListener('visibilitychange', update);
      connection.stop();
    };
  }, [connection]);
  return [connection, status];
}

/** The latest reply to a query. It stays while the gateway is out of reach, and keeps its identity until it changes. */
export function useLive<T>(operation: Operation | undefined): Reply<T> | ApiError | undefined {
  const connection = useContext(LiveContext);
  const key = JSON.stringify(operation);
  const [latest, setLatest] = useState<{ key: string; text: string; reply: Reply<T> | ApiError }>();
  useEffect(() => {
    if (!operation) return undefined;
    return connection?.follow(operation, (reply) => {
      const text = reply instanceof ApiError ? reply.message : JSON.stringify(reply);
      setLatest((before) =>
        before?.key === key && (before.text === text || reply instanceof ApiError)
          ? before
          : { key, text, reply: reply as Reply<T> | ApiError },
      );
    });
  }, [connection, key]);
  return latest?.key === key ? latest?.reply : undefined;
}
