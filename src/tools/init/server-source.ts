import { badInput } from '../../logic/index.js';
import type { NamePool } from './names.js';
import type { Source, SourceKind } from './source.js';
import { camelCase, wordsOf } from './words.js';

const KINDS: readonly (readonly [RegExp, SourceKind])[] = [
  [/^(?:bolt|neo4j)(?:\+s|\+ssc)?:$/, 'neo4j'],
  [/^postgres(?:ql)?:$/, 'postgres'],
  [/^(?:mysql|mariadb):$/, 'mysql'],
  [/^https?:$/, 'sparql'],
];
/** Parameters that are known to hold no secret. Any other may be a token, so its URL stays out of the config. */
const HARMLESS_PARAMETER = /^(?:sslmode|application_name|charset|(?:default|named)-graph-uri|infer)$/;

/** Parts the password from the URL. One that the URL lacks is taken from the variable that the config will name. */
export function serverSource(text: string, stores: NamePool): Source {
  const url = parseUrl(text);
  const kind = KINDS.find(([scheme]) => scheme.test(url.protocol))?.[1];
  if (!kind) throw badInput(`init cannot read ${url.protocol} URLs. It knows bolt, neo4j, postgres, mysql and http.`);
  const path = decode(url.pathname).split('/').filter(Boolean);
  const title = kind === 'sparql' ? path.findLast((part) => !/^(?:sparql|query)$/.test(part)) : path[0];
  const name = stores.take(camelCase(title ?? kind, 'store'));
  const variable = (role: string): string => [...wordsOf(name), role].join('_').toUpperCase();

  const user = decode(url.username);
  const password = decode(url.password) || (user && process.env[variable('password')]);
  url.username = url.password = url.hash = '';
  const database = kind === 'neo4j' ? path[0] : undefined;
  if (kind === 'neo4j') url.pathname = '';
  if (kind === 'mysql') url.protocol = 'mysql:';
  const hidesUrl = [...url.searchParams.keys()].some((parameter) => !HARMLESS_PARAMETER.test(parameter));
  return {
    name,
    kind,
    label: `${url.protocol}//${url.host}${database ? `/${database}` : url.pathname}`,
    settings: { url: url.href, ...(database && { database }), ...(user && { user }), ...(password && { password }) },
    secrets: { ...(hidesUrl && { url: variable('url') }), ...(password && { password: variable('password') }) },
  };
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
