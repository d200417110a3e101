import type { IncomingMessage } from 'node:http';
import { GRAPH_FORMATS, TABLE_FORMATS } from '../../formats/sparql/results/index.js';
import type { AnswerStream } from '../../knowledge/index.js';
import { RDF_TYPE, nameTerm, unknownTerm, type Term } from '../../logic/index.js';

const SD = 'http://www.w3.org/ns/sparql-service-description#';
const sd = (local: string): Term => nameTerm(SD + local);

/** The SPARQL 1.1 service description. */
export function serviceDescription(request: IncomingMessage): AnswerStream {
  const [service, dataset, graph] = ['service', 'dataset', 'graph'].map(unknownTerm) as [Term, Term, Term];
  const formats = [...TABLE_FORMATS, ...GRAPH_FORMATS].map(({ name }) =>
    nameTerm(`http://www.w3.org/ns/formats/${name}`),
  );
  async function* rows(): AsyncIterable<Term[][]> {
    yield [
      [service, RDF_TYPE, sd('Service')],
      [service, sd('endpoint'), nameTerm(addressOf(request))],
      [service, sd('supportedLanguage'), sd('SPARQL11Query')],
      ...formats.map((format) => [service, sd('resultFormat'), format]),
      [service, sd('defaultDataset'), dataset],
      [dataset, RDF_TYPE, sd('Dataset')],
      [dataset, sd('defaultGraph'), graph],
      [graph, RDF_TYPE, sd('Graph')],
    ];
  }
  return { form: 'graph', columns: [], warnings: new Set(), rows: rows() };
}

/** The address as the client knows it, which a proxy in between may have changed. */
function addressOf({ headers, url }: IncomingMessage): string {
  const scheme = headers['x-forwarded-proto'] === 'https' ? 'https' : 'http';
  return `${scheme}://${headers.host ?? 'localhost'}${url!.split('?', 1)[0]}`;
}
