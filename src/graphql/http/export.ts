import { once } from 'node:events';
import { EXPORT_FORMATS, type KnowledgeBase } from '../../knowledge/index.js';
import { badInput, limitExceeded } from '../../logic/index.js';
import { Deadline } from '../../store/index.js';
import type { Exchange } from './exchange.js';

/** All stated atoms that the caller may see. It may take any time, as long as the client keeps reading. */
export async function sendExport(exchange: Exchange, kb: KnowledgeBase): Promise<void> {
  const { response, caller } = exchange;
  const format = EXPORT_FORMATS.find((known) => known === (exchange.parameters.get('format') ?? 'dlgp'));
  if (!format) throw badInput(`The format must be ${EXPORT_FORMATS.join(' or ')}`);
  const deadline = new Deadline();
  response.on('close', () => deadline.cancel());
  response.setHeader('Content-Type', format === 'dlgp' ? 'text/plain; charset=utf-8' : 'application/n-triples');
  const onWarning = (message: string): void => void response.write(`${format === 'dlgp' ? '%' : '#'} ${message}\n`);
  for await (const text of kb.export(format, { visible: caller.visible, deadline, onWarning })) {
    if (response.write(text)) continue;
    // An open read holds back removals from its predicate, so a client that stalls is cut off.
    const stalled = limitExceeded('limits.storeTimeoutMs', 'The client stopped reading');
    const timer = setTimeout(() => deadline.cancel(stalled), kb.limits.storeTimeoutMs);
    await deadline.race(once(response, 'drain')).finally(() => clearTimeout(timer));
  }
  response.end();
}
