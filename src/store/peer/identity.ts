import { createHash, randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** Sixteen hexadecimal digits that tell a gateway from its peers. */
export type GatewayId = string;

/** The id for the config's `gatewayId`, or else for a name that is made up at first need and kept in `dataDir`. */
export function gatewayIdOf(name: string | undefined, dataDir: string): () => GatewayId {
  let id: GatewayId | undefined;
  return () =>
    (id ??= createHash('sha256')
      .update(name ?? keptName(dataDir))
      .digest('hex')
      .slice(0, 16));
}

function keptName(dataDir: string): string {
  const path = join(dataDir, 'identity');
  if (!existsSync(path)) {
    mkdirSync(dataDir, { recursive: true });
    writeFileSync(`${path}.new`, `${randomUUID()}\n`, { flush: true });
    renameSync(`${path}.new`, path);
  }
  return readFileSync(path, 'utf8').trim();
}
