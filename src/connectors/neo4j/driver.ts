import neo4j, { type Config, type Driver } from 'neo4j-driver';
import { readPem, type TlsFiles } from '../tls/index.js';
import { sendWithoutDelay } from './no-delay.js';

export interface Address extends TlsFiles {
  readonly url: string;
  readonly user?: string | undefined;
  readonly password?: string | undefined;
  readonly database?: string | undefined;
}

const CONNECT_TIMEOUT_MS = 5000;
/** Each level of a backtrack may hold a stream open, so the driver's 100 would let deep queries starve each other. */
const MAX_CONNECTIONS = 400;

/** Connects to nothing yet. */
export function createDriver(address: Address, timeoutMs: number): Driver {
  const { url, user = 'neo4j', password, caFile, certFile, keyFile } = address;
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
  if (certFile) {
    readPem(certFile, 'CERTIFICATE');
    config.clientCertificate = { certfile: certFile, keyfile: keyFile ?? certFile };
  }
  if (!caFile) return neo4j.driver(certFile ? url.replace(/^(\w+):/, '$1+s:') : url, credentials, config);
  readPem(caFile, 'CERTIFICATE');
  // The driver takes its trust either from the scheme or from the config, never from both.
  return neo4j.driver(url.replace(/^(\w+)\+\w+/, '$1'), credentials, {
    ...config,
    encrypted: true,
    trust: 'TRUST_CUSTOM_CA_SIGNED_CERTIFICATES',
    trustedCertificates: [caFile],
  });
}
