import { badInput } from '../../logic/index.js';
import type { ServerSettings } from '../sql/index.js';
import { choice, settleTls, takeWishes, tlsVersion, type Tls, type TlsParameters, type TlsWish } from '../tls/index.js';

export interface Address {
  /** With the credentials, and without the parameters on protection. */
  readonly url: string;
  readonly tls: Tls;
  /** What `ssl=` holds if it is written for the driver: its options as JSON, or the name of a profile. */
  readonly driverTls: string | Readonly<Record<string, unknown>> | undefined;
}

const mode = choice({
  ...{ disabled: 'disable', disable: 'disable', none: 'disable', false: 'disable', preferred: 'prefer' },
  ...{ prefer: 'prefer', required: 'require', require: 'require', trust: 'require', skipverify: 'require' },
  ...{ verifyca: 'verify-ca', verifyidentity: 'verify-full', verifyfull: 'verify-full', true: 'verify-full' },
});
const demand = choice({ true: 'require', false: {} });
const identity = choice({ true: 'verify-full', false: {} });
const authority = (caFile: string): TlsWish => ({ caFile, mode: 'verify-ca' });

function versions(list: string): TlsWish | undefined {
  const allowed = list.split(',').map(tlsVersion).sort();
  return allowed.includes(undefined) ? undefined : { minVersion: allowed[0], maxVersion: allowed.at(-1) };
}

/** Those of the mysql and mariadb programs, and of the clients for Java, .NET, Go, Python and Prisma. */
const PARAMETERS: TlsParameters = {
  sslmode: mode,
  tls: mode,
  ssl: choice({ true: 'require', false: 'disable' }),
  usessl: choice({ true: 'require', false: 'disable' }),
  requiressl: demand,
  ssldisabled: choice({ true: 'disable', false: {} }),
  sslaccept: choice({ strict: 'verify-full', acceptinvalidcerts: 'require' }),
  sslverifyservercert: identity,
  sslverifyidentity: identity,
  sslcheckhostname: identity,
  sslverifycert: choice({ true: 'verify-ca', false: {} }),
  verifyservercertificate: choice({ true: 'verify-ca', false: {} }),
  trustservercertificate: choice({ true: {}, false: 'verify-ca' }),
  sslca: authority,
  sslrootcert: authority,
  serversslcert: authority,
  sslcert: (certFile) => ({ certFile }),
  sslkey: (keyFile) => ({ keyFile }),
  sslcipher: (ciphers) => ({ ciphers, mode: 'require' }),
  tlsversion: versions,
  tlsversions: versions,
  enabledtlsprotocols: versions,
  insecureauth: choice({ false: {} }),
};

/** Throws BAD_INPUT, with no part of the URL that may be secret. */
export function readAddress({ url: text, user, password, ...files }: ServerSettings, baseDir: string): Address {
  if (!URL.canParse(text) || !/^(?:mysql|mariadb):/i.test(text))
    throw badInput('expected a URL such as mysql://user@host/database');
  const url = new URL(text);
  // A URL without a host takes no credentials. The driver's default host is this one.
  url.hostname ||= 'localhost';
  if (user !== undefined) url.username = encodeURIComponent(user);
  if (password !== undefined) url.password = encodeURIComponent(password);
  const parameters = url.searchParams;
  rename(parameters, 'socket', 'socketPath');
  rename(parameters, 'unix_socket', 'socketPath');
  // Prisma's `sslcert` is the server's certificate. A client's own comes with its key.
  if (![...parameters.keys()].some((name) => /^ssl[-_]?key$/i.test(name))) rename(parameters, 'sslcert', 'ssl-ca');
  const driverTls = takeDriverTls(parameters);
  const wishes = takeWishes(url, PARAMETERS);
  if (driverTls) wishes.push({ mode: 'require' });
  return { url: url.href, tls: settleTls(wishes, files, baseDir), driverTls };
}

function rename(parameters: URLSearchParams, from: string, to: string): void {
  if (parameters.has(from)) parameters.set(to, parameters.get(from)!);
  parameters.delete(from);
}

function takeDriverTls(parameters: URLSearchParams): Address['driverTls'] {
  const text = parameters.get('ssl') ?? '';
  if (!/^\{|^"?Amazon RDS"?$/.test(text)) return undefined;
  parameters.delete('ssl');
  try {
    return text.startsWith('{') ? (JSON.parse(text) as Record<string, unknown>) : 'Amazon RDS';
  } catch {
    throw badInput(`The URL's parameter "ssl" is no valid JSON.`);
  }
}
