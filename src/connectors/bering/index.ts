import { z } from 'zod';
import { badInput } from '../../logic/index.js';
import type { Connector } from '../../store/index.js';
import { bearerToken, httpUrl } from '../http/index.js';
import { PeerClient } from './peer-client.js';
import { PeerStore } from './peer-store.js';

const settings = z.object({ url: httpUrl, token: bearerToken.optional() });

/** Another gateway: the stated atoms that the token may see there. Writing needs its admin token. */
export const connector: Connector<typeof settings.shape> = {
  settings,
  create({ url, token }, options) {
    if (!options.gatewayId) throw badInput(`Store "${options.name}" is a gateway, which only a gateway can call`);
    const client = new PeerClient(url, token, options.gatewayId, options);
    return new PeerStore(client, options.name, !options.readOnly && token !== undefined);
  },
};
