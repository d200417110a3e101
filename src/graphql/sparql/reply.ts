import { once } from 'node:events';
import Negotiator from 'negotiator';
import { GRAPH_FORMATS, TABLE_FORMATS, type ResultFormat } from '../../formats/sparql/results/index.js';
import type { AnswerStream } from '../../knowledge/index.js';
import { BeringError, badInput } from '../../logic/index.js';
import type { Deadline } from '../../store/index.js';
import type { Exchange } from '../http/exchange.js';

/** Up to here a reply is held back, so that an early failure still gets its status. It then goes in pieces of this size. */
const PIECE_LENGTH = 256 * 1024;
const MOST_WARNINGS = 5;
const WARNING_LENGTH = 300;
/** How long a failed reply's last words may wait for a client that does not read. */
const FAREWELL_MS = 1000;

/** Sends the answers in the format that the client likes best. */
export async function sendAnswers(exchange: Exchange, answers: AnswerStream, deadline: Deadline): Promise<void> {
  const { request, response } = exchange;
  const { form } = answers;
  const formats = form === 'graph' ? GRAPH_FORMATS : TABLE_FORMATS.filter((each) => form !== 'ask' || each.boolean);
  const offered = [...new Set([...formats.map(({ types }) => types[0]!), ...formats.flatMap(({ types }) => types)])];
  // An Accept of `application/json; charset=utf-8` matches only an offer that names the charset too.
  const type = new Negotiator(request).mediaType(offered.map((each) => `${each}; charset=utf-8`));
  response.appendHeader('Vary', 'Accept');
  if (type === undefined) {
    const types = formats.map(({ types }) => types[0]).join(', ');
    return exchange.refuse(badInput(`The Accept header allows none of the types of this result: ${types}`), 406);
  }
  const format = formats.find(({ types }) => types.includes(type.split(';')[0]!))!;
  let held = '';
  try {
    for await (const text of piecesOf(answers, format)) {
      if ((held += text).length < PIECE_LENGTH) continue;
      if (!response.headersSent) setWarnings(exchange, answers.warnings).writeHead(200, { 'Content-Type': type });
      if (!response.write(held)) await deadline.race(once(response, 'drain'));
      held = '';
    }
  } catch (error) {
    if (response.headersSent) await spoil(exchange, error);
    throw error;
  }
  if (response.headersSent) return void response.end(held);
  setWarnings(exchange, answers.warnings);
  exchange.send(200, type, held);
}

async function* piecesOf({ form, columns, rows }: AnswerStream, format: ResultFormat): AsyncIterable<string> {
  if (form === 'ask') {
    let found = false;
    for await (const some of rows) found ||= some.length > 0;
    return yield format.boolean!(found);
  }
  const writer = format.open(columns);
  let text = writer.head;
  for await (const some of rows) {
    for (const row of some) {
      if ((text += writer.row(row)).length < PIECE_LENGTH) continue;
      yield text;
      text = '';
    }
  }
  yield text + writer.tail();
}

function setWarnings({ response }: Exchange, warnings: ReadonlySet<string>): Exchange['response'] {
  const escaped = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
  for (const warning of [...warnings].slice(0, MOST_WARNINGS))
    response.appendHeader(
      'Bering-Warning',
      JSON.stringify(warning.slice(0, WARNING_LENGTH)).replace(/[^ -~]/g, escaped),
    );
  return response;
}

/**
 * The connection is about to be broken off, but a proxy may pass that on as an ordinary end. So the reply first gets
 * the cause, after a quote that is never closed, which none of the formats allows.
 */
function spoil({ response }: Exchange, error: unknown): Promise<void> {
  const cause = error instanceof BeringError ? error.message.replace(/["\s]+/g, ' ') : 'The log has the cause.';
  return new Promise((resolve) => {
    setTimeout(resolve, FAREWELL_MS).unref();
    response.write(`\r\n"ERROR: This result is not complete. ${cause}\n`, () => resolve());
  });
}
