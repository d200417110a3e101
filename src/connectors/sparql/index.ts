import { z } from 'zod';
import { badInput, nameTerm, type Term } from '../../logic/index.js';
import type { Connector, StoreOptions } from '../../store/index.js';
import type { TripleIntrospection } from '../../store/introspection/index.js';
import { headerValue, httpKeys, httpUrl } from '../http/index.js';
import { Endpoint } from './endpoint.js';
import { SparqlStore } from './sparql-store.js';

const settings = z.object({
  url: httpUrl,
  updateUrl: httpUrl.optional(),
  user: z.string().min(1).optional(),
  password: z.string().optional(),
  token: headerValue.optional(),
  ...httpKeys,
  graph: z
    .string()
    .regex(/^[A-Za-z][A-Za-z\d+.-]*:[^\s\p{Cc}<>"{}|^`\\]*$/u, 'expected an absolute IRI, without angle brackets')
    .optional(),
  classes: z.array(z.string()).optional(),
  properties: z.array(z.string()).optional(),
  blankNodes: z.enum(['match', 'skip']).optional(),
  canonicalLiterals: z.boolean().optional(),
});

/** Any SPARQL 1.1 endpoint. Its triples are read in place, and others may change them too. */
export const connector: Connector<typeof settings.shape> = {
  settings,
  create({ graph, classes, properties, blankNodes, canonicalLiterals = false, ...address }, options) {
    if (address.token !== undefined && address.user !== undefined)
      throw badInput(`Store "${options.name}" has both a token and a user. Give one of them.`);
    if (address.password !== undefined && address.user === undefined)
      throw badInput(`Store "${options.name}" has a password, so it needs a user too`);
    const listed = (classes ?? properties) && [
      ...(classes ?? []).map((text) => ({ name: nameOf(text, options), arity: 1 })),
      ...(properties ?? []).map((text) => ({ name: nameOf(text, options), arity: 2 })),
    ];
    const data = { graph: graph && `<${graph}>`, listed, skipsBlanks: blankNodes === 'skip', canonicalLiterals };
    return new SparqlStore(new Endpoint(address, options), data, options);
  },
};

export const introspection: TripleIntrospection = {
  model: 'triples',
  // An endpoint may hold far more than could be fetched, and may belong to someone else.
  sampleSize: 100_000,
  locate({ protocol, href, pathname }) {
    const title = pathname.split('/').findLast((part) => !/^(?:sparql|query|)$/.test(part));
    return /^https?:$/.test(protocol) ? { settings: { url: href }, title } : undefined;
  },
};

function nameOf(text: string, { name, prefixes }: StoreOptions): Term {
  if (/^<[^<>\s]+>$/.test(text)) return nameTerm(text.slice(1, -1));
  const [, prefix, local] = /^([^:\s]*):(\S*)$/.exec(text) ?? [];
  if (prefix !== undefined && Object.hasOwn(prefixes, prefix)) return nameTerm(prefixes[prefix]! + local!);
  throw badInput(`Store "${name}" lists "${text}", which is neither <an IRI> nor a name with a declared prefix`);
}
