import { accessSync } from 'node:fs';
import neo4j, { type Config, type Driver } from 'neo4j-driver';
import { sendWithoutDelay } from './no-delay.js';

export interface Address {
  readonly url: string;
  readonly user?: string | undefined;
  readonly password?: string | undefined;
  readonly database?: string | undefined;
  /** Certificates to trust in place of the system's. It turns TLS on. */
  readonly caFile?: string | undefined;
}

const CONNECT_TIMEOUT_MS = 5000;
/** Each level of a backtrack may hold a stream open, so the driver's 100 would let deep queries starve each other. */
const MAX_CONNECTIONS = 400;

/** Connects to nothing yet. */
export function createDriver({ url, user = 'neo4j', password, caFile }: Address, timeoutMs: number): Driver {
  sendWithoutDelay(url);
  const credentials = password === undefined ? undefined : neo4j.auth.basic(user, password);
  const config: Config = {
    useBigInt: true,
    telemetryDisabled: true,
    notificationFilter: { minimumSeverityLevel: 'OFF' },
    maxConnectionPoolSize: MAX_CONNECTIONS,
    connectionTimeout: Math.min(timeoutMs, CONNECT_TIMEOUT_MS),
    connectionAcquisitionTimeout: 2 * timeoutMs,
  };
  if (!caFile) return neo4j.driver(url, credentials, config);
  accessSync(caFile);
  // The driver takes its trust either from the scheme or from the config, never from both.
  return neo4j.driver(url.replace(/^(\w+)\+\w+/, '$1'), credentials, {
    ...config,
    encrypted: true,
    trust: 'TRUST_CUSTOM_CA_SIGNED_CERTIFICATES',
    trustedCertificates: [caFile],
  });
}
