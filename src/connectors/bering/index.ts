import { z } from 'zod';
import { badInput } from '../../logic/index.js';
import type { Connector } from '../../store/index.js';
import { Transport, headerValue, httpKeys, httpUrl } from '../http/index.js';
import { PeerClient } from './peer-client.js';
import { PeerStore } from './peer-store.js';

const settings = z.object({ url: httpUrl, token: headerValue.optional(), ...httpKeys });

/** Another gateway: the stated atoms that the token may see there. Writing needs its admin token. */
export const connector: Connector<typeof settings.shape> = {
  settings,
  create({ url, token, ...rest }, options) {
    if (!options.gatewayId) throw badInput(`Store "${options.name}" is a gateway, which only a gateway can call`);
    const client = new PeerClient(new Transport(rest, [url], options), url, token, options.gatewayId, options);
    return new PeerStore(client, options.name, !options.readOnly && token !== undefined);
  },
};
