import { STANDARD_PREFIXES, counted, fromAbsoluteIri, type Term } from '../../logic/index.js';
import type { ReadOptions } from '../options.js';

/** How the option names the graph that has no name. */
const DEFAULT_GRAPH = 'default';
const MOST_COUNTED = 10_000;
const MOST_SHOWN = 3;

/** Picks which graphs of a dataset go into the one graph, and afterwards says what became of them. */
export class GraphChoice {
  /** Undefined picks all. The default graph is the empty text. */
  private readonly picked: ReadonlyMap<Term, string> | undefined;
  private readonly merged = new Set<Term>();
  private readonly passedOver = new Set<Term>();
  private leftOut = 0;

  constructor(private readonly options: ReadOptions) {
    const { graphs } = options;
    this.picked = graphs?.length ? new Map(graphs.map((text) => [graphNamed(text, options), text])) : undefined;
  }

  takes(graph: Term = ''): boolean {
    const isTaken = this.picked?.has(graph) ?? true;
    const seen = isTaken ? this.merged : this.passedOver;
    if (seen.size < MOST_COUNTED || this.picked?.has(graph)) seen.add(graph);
    if (!isTaken) this.leftOut++;
    return isTaken;
  }

  report(): void {
    const { file, onWarning, isUpload } = this.options;
    const named = [...this.merged].filter(Boolean);
    if (named.length) {
      const advice = this.picked || isUpload ? '' : ' To load only some, name them with --graph.';
      onWarning?.(`${file}: The triples of ${listed(named)} go into the one graph, without the graph's name.${advice}`);
    }
    if (this.leftOut)
      onWarning?.(`${file}: Left out: ${counted(this.leftOut, 'triple')} of ${listed([...this.passedOver])}.`);
    for (const [graph, text] of this.picked ?? [])
      if (!this.merged.has(graph)) onWarning?.(`${file} has no triple in the graph ${text}.`);
  }
}

function graphNamed(text: string, options: ReadOptions): Term {
  if (text === DEFAULT_GRAPH) return '';
  const prefixes = { ...STANDARD_PREFIXES, ...options.prefixes };
  const [, prefix, local] = /^([^<:]*):(?!\/\/)(.*)/.exec(text) ?? [];
  const isPrefixed = prefix !== undefined && Object.hasOwn(prefixes, prefix);
  return fromAbsoluteIri(isPrefixed ? prefixes[prefix]! + local! : text.replace(/^<(.*)>$/, '$1'));
}

function listed(graphs: readonly Term[]): string {
  const shown = graphs
    .slice(0, MOST_SHOWN)
    .map((graph) => (graph.startsWith('_:') ? 'a blank node' : graph.slice(0, 200) || DEFAULT_GRAPH));
  const count = graphs.length >= MOST_COUNTED - 1 ? 'thousands of graphs' : counted(graphs.length, 'graph');
  return `${count} (${shown.join(', ')}${graphs.length > MOST_SHOWN ? ', …' : ''})`;
}
