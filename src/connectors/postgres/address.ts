import { badInput } from '../../logic/index.js';
import type { ServerSettings } from '../sql/index.js';
import {
  choice,
  settleTls,
  takeWishes,
  tlsVersion,
  type Tls,
  type TlsParameter,
  type TlsParameters,
  type TlsWish,
} from '../tls/index.js';

export interface Address {
  /** With the credentials, and without the parameters on protection. */
  readonly url: string;
  readonly tls: Tls;
  /** Whether the login must prove that nobody stands in the middle. */
  readonly bindsChannel: boolean;
  /** Whether TLS starts at once, as PostgreSQL 17 allows. */
  readonly isDirect: boolean;
}

function version(key: 'minVersion' | 'maxVersion'): TlsParameter {
  return (value) => tlsVersion(value) && { [key]: tlsVersion(value) };
}

/** Those of libpq, JDBC, node-postgres and Prisma. */
const PARAMETERS: TlsParameters = {
  sslmode: choice({
    ...{ disable: 'disable', allow: 'allow', prefer: 'prefer', require: 'require', noverify: 'require' },
    ...{ verifyca: 'verify-ca', verifyfull: 'verify-full' },
  }),
  ssl: choice({ true: 'verify-full', false: 'disable', require: 'require', noverify: 'require' }),
  requiressl: choice({ true: 'require', false: {} }),
  sslaccept: choice({ strict: 'verify-full', acceptinvalidcerts: 'require' }),
  sslrootcert: (value) => (value === 'system' ? { mode: 'verify-full' } : { caFile: value }),
  sslcert: (certFile) => ({ certFile }),
  sslkey: (keyFile) => ({ keyFile }),
  sslpassword: (passphrase) => ({ passphrase }),
  sslcrl: (crlFile) => ({ crlFile }),
  sslminprotocolversion: version('minVersion'),
  sslmaxprotocolversion: version('maxVersion'),
  sslnegotiation: choice({ postgres: {}, direct: 'require' }),
  channelbinding: choice({ disable: {}, prefer: {}, require: 'require' }),
  gssencmode: choice({ disable: {}, prefer: {} }),
  sslsni: choice({ true: {} }),
  sslcompression: choice({ false: {} }),
  sslcertmode: choice({ allow: {} }),
  uselibpqcompat: choice({ true: {}, false: {} }),
};

/** libpq reads these where the URL is silent. */
const VARIABLES: Readonly<Record<string, string>> = {
  sslmode: 'PGSSLMODE',
  sslrootcert: 'PGSSLROOTCERT',
  sslcert: 'PGSSLCERT',
  sslkey: 'PGSSLKEY',
  sslcrl: 'PGSSLCRL',
  sslnegotiation: 'PGSSLNEGOTIATION',
  channel_binding: 'PGCHANNELBINDING',
  gssencmode: 'PGGSSENCMODE',
};

/** Reads a URL as psql does. Throws BAD_INPUT, with no part of it that may be secret. */
export function readAddress({ url: text, user, password, ...files }: ServerSettings, baseDir: string): Address {
  const url = parse(text);
  const parameters = url.searchParams;
  if (user !== undefined) parameters.set('user', user);
  if (password !== undefined) parameters.set('password', password);
  if (parameters.has('dbname')) url.pathname = `/${parameters.get('dbname')}`;
  const isOff = parameters.get('sslmode') === 'disable';
  for (const [name, variable] of Object.entries(VARIABLES))
    if (process.env[variable] && !parameters.has(name) && !isOff) parameters.set(name, process.env[variable]);
  const bindsChannel = parameters.get('channel_binding') === 'require';
  const isDirect = parameters.get('sslnegotiation') === 'direct';
  const wishes: TlsWish[] = takeWishes(url, PARAMETERS);
  return { url: url.href, tls: settleTls(wishes, files, baseDir), bindsChannel, isDirect };
}

/** A URL may have credentials or a port, yet no host. JavaScript's may not, so they become parameters. */
function parse(text: string): URL {
  const [, scheme, user, password, port, rest] =
    /^(postgres(?:ql)?):\/\/(?:([^:@/?]*)(?::([^/?]*))?@)?(?::(\d+))?([/?].*|)$/s.exec(text) ?? [];
  const plain = scheme ? `${scheme}://${rest!.startsWith('/') ? '' : '/'}${rest}` : text;
  try {
    if (!/^postgres(?:ql)?:/i.test(plain)) throw new TypeError('another scheme');
    const url = new URL(plain);
    for (const [name, value] of Object.entries({ user, password, port }))
      if (value) url.searchParams.set(name, decodeURIComponent(value));
    return url;
  } catch {
    throw badInput('expected a URL such as postgres://user@host/database');
  }
}
