import { EXPORT_FORMATS, type KnowledgeBase } from '../../knowledge/index.js';
import { BeringError, badInput } from '../../logic/index.js';
import type { Exchange } from './exchange.js';
import { sendStream } from './stream.js';

/** All stated atoms that the caller may see. */
export function sendExport(exchange: Exchange, kb: KnowledgeBase): Promise<void> {
  const { response, caller } = exchange;
  const format = EXPORT_FORMATS.find((known) => known === (exchange.parameters.get('format') ?? 'dlgp'));
  if (!format) throw badInput(`The format must be ${EXPORT_FORMATS.join(' or ')}`);
  const flag = exchange.parameters.get('blankNodes') ?? 'false';
  if (flag !== 'true' && flag !== 'false') throw badInput('"blankNodes" must be true or false');
  const type = format === 'dlgp' ? 'text/plain; charset=utf-8' : 'application/n-triples';
  const onWarning = (message: string): void => void response.write(`${format === 'dlgp' ? '%' : '#'} ${message}\n`);
  return sendStream(exchange, type, kb.limits, (deadline) =>
    kb.export(format, { visible: caller.visible, deadline, onWarning, blankNodes: flag === 'true' }),
  );
}

/** The lines of a backup, for admins. */
export function sendBackup(exchange: Exchange, kb: KnowledgeBase): Promise<void> {
  const { refusal } = exchange.caller;
  if (refusal) throw new BeringError(refusal.code, 'A backup needs the header "Authorization: Bearer <admin token>"');
  return sendStream(exchange, 'application/x-ndjson', kb.limits, (deadline) => kb.backup(deadline));
}
