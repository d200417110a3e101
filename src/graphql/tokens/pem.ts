import { createPublicKey, type KeyObject } from 'node:crypto';
import { badInput } from '../../logic/index.js';

/** Every public key or certificate in the text. */
export function readPublicKeys(text: string): KeyObject[] {
  const blocks = text.split(/(?=-----BEGIN )/).filter((block) => /^-----BEGIN (?!EC PARAMETERS)/.test(block));
  return (blocks.length ? blocks : [text]).map((block, i) => {
    try {
      return createPublicKey(block);
    } catch {
      throw badInput(
        `${blocks.length > 1 ? `Key ${i + 1} of ` : ''}access.jwt.publicKey is not a public key in PEM form`,
      );
    }
  });
}
