import type { Exchange } from './exchange.js';

/** Lets pages from the listed origins read replies. Cookies are never allowed. Tells whether it answered a preflight. */
export function applyCors({ request, response }: Exchange, origins: readonly string[]): boolean {
  const { origin } = request.headers;
  if (origins.length) response.setHeader('Vary', 'Origin');
  const isAllowed = origin !== undefined && (origins.includes(origin) || origins.includes('*'));
  if (isAllowed) {
    response.setHeader('Access-Control-Allow-Origin', origins.includes('*') ? '*' : origin);
    response.setHeader('Access-Control-Expose-Headers', 'X-Request-Id');
  }
  if (request.method !== 'OPTIONS') return false;
  if (isAllowed) {
    response.setHeader('Access-Control-Allow-Methods', 'GET, POST');
    response.setHeader('Access-Control-Allow-Headers', 'Authorization, *');
    response.setHeader('Access-Control-Max-Age', '600');
  }
  response.writeHead(204).end();
  return true;
}
