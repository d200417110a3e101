import { STORE_KINDS, loadIntrospection, type StoreKind } from '../../app/connectors.js';
import { badInput } from '../../logic/index.js';
import type { Location } from '../../store/introspection/index.js';
import type { NamePool } from './names.js';
import type { Source } from './source.js';
import { camelCase, wordsOf } from './words.js';

/** Parameters that are known to hold no secret. Any other may be a token, so its URL stays out of the config. */
const HARMLESS_PARAMETER =
  /^(?:ssl[-_]?(?:mode|accept|ca|rootcert|cert|key)|tls|useSSL|channel_binding|host|port|socket(?:Path)?|application_name|charset|(?:default|named)-graph-uri|infer)$/i;
/** Stands in for the host of a URL that has a user and none, as one for a Unix socket may. */
const NO_HOST = 'no-host.invalid';

/** Parts the password from the URL. One that the URL lacks is taken from the variable that the config will name. */
export async function serverSource(text: string, stores: NamePool, caFile: string | undefined): Promise<Source> {
  const given = parseUrl(text.replace(/^([^/]*\/\/[^/?#]*@)(?=\/)/, `$1${NO_HOST}`));
  const [user, ownPassword] = [decode(given.username), decode(given.password)];
  given.username = given.password = given.hash = '';
  const url = new URL(given.href.replace(`//${NO_HOST}/`, '///'));
  const [kind, { settings, title }] = await locate(url);
  const name = stores.take(camelCase(decode(title ?? kind), 'store'));
  const variable = (role: string): string => [...wordsOf(name), role].join('_').toUpperCase();
  const password = ownPassword || (user && process.env[variable('password')]);
  const hidesUrl = [...new URL(settings['url']!).searchParams.keys()].some((key) => !HARMLESS_PARAMETER.test(key));
  return {
    name,
    kind,
    label: `${url.protocol}//${url.host}${url.pathname}`,
    baseDir: process.cwd(),
    settings: { ...settings, ...(user && { user }), ...(password && { password }), ...(caFile && { caFile }) },
    secrets: { ...(hidesUrl && { url: variable('url') }), ...(password && { password: variable('password') }) },
  };
}

async function locate(url: URL): Promise<[StoreKind, Location]> {
  const readable: StoreKind[] = [];
  // Most schemes start with the name of their kind, and each kind that is tried loads its driver.
  const isLikely = (kind: StoreKind): number => Number(url.protocol.startsWith(kind));
  for (const kind of STORE_KINDS.toSorted((a, b) => isLikely(b) - isLikely(a))) {
    const introspection = await loadIntrospection(kind);
    const location = introspection?.locate?.(url);
    if (location) return [kind, location];
    if (introspection?.locate) readable.push(kind);
  }
  throw badInput(`init cannot read ${url.protocol} URLs. It knows those of ${readable.join(', ')}.`);
}

/** The message does not repeat the text, which may hold a password. */
function parseUrl(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  // An "@" after the host means that a password had a character which ends the host.
  if (url && !(url.pathname + url.hash).includes('@') && (url.username || !/^\?[^=]*@/.test(url.search))) return url;
  throw badInput(
    'A source is not a valid URL. Write it as SCHEME://USER:PASSWORD@HOST:PORT/NAME, ' +
      'with any of / ? # % in the password percent-encoded.',
  );
}

function decode(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    throw badInput('A URL has a "%" that starts no escape. Write it as %25.');
  }
}
