import { SaxesParser } from 'saxes';
import {
  DEFAULT_LIMITS,
  badInput,
  bodyOf,
  variablesOf,
  type Limits,
  type Place,
  type Statement,
} from '../../logic/index.js';
import type { ReadOptions } from '../options.js';
import type { ChunkReader } from '../text/chunk-reader.js';
import { detach } from '../text/detach.js';
import { tooDeep, tooLong } from '../text/input-limits.js';
import { numberedUnknown } from '../unknowns.js';
import { Omissions, type Element } from './element.js';
import { GraphReader } from './graphs.js';
import { Support } from './support.js';

/** Reads conceptual graphs in CoGXML. Only the vocabulary and one graph or rule are in memory at a time. No DTD is read. */
export class CogXmlReader implements ChunkReader {
  private readonly parser = new SaxesParser();
  private readonly omissions = new Omissions();
  private readonly support = new Support(this.omissions);
  private readonly graphs = new GraphReader(this.support, this.omissions);
  private readonly limits: Limits;
  private readonly open: Element[] = [];
  private statements: Statement[] = [];
  private unknowns = 0;
  private written = 0;
  /** Where the last child of the root ended. */
  private settled = 0;

  constructor(private readonly options: ReadOptions) {
    this.limits = options.limits ?? DEFAULT_LIMITS;
    let place = this.here();
    this.parser.on('error', ({ message }) => {
      const cause = message.replace(/^\d+:\d+: /, '');
      throw badInput(`This is not well-formed XML: ${cause}`, this.here());
    });
    this.parser.on('opentagstart', ({ name }) => (place = this.here(name.length + 1)));
    this.parser.on('opentag', ({ name, attributes }) => {
      for (const key of Object.keys(attributes)) attributes[key] = detach(attributes[key]!);
      this.enter({ name, attributes, children: [], place });
    });
    this.parser.on('closetag', () => this.leave());
  }

  write(chunk: string): void {
    this.parser.write(chunk);
    this.checkLength((this.written += chunk.length));
  }

  end(): void {
    this.parser.close();
    for (const warning of this.omissions.warnings()) this.options.onWarning?.(warning);
  }

  take(): Statement[] {
    return this.statements.splice(0);
  }

  private enter(element: Element): void {
    if (!this.open.length && element.name !== 'cogxml')
      throw badInput(`This XML is not CoGXML: its root is <${element.name}>, not <cogxml>.`, element.place);
    if (this.open.length >= this.limits.maxNesting) throw tooDeep(this.limits.maxNesting, element.place);
    this.open.at(-1)?.children.push(element);
    this.open.push(element);
  }

  private leave(): void {
    if (this.open.length === 2) {
      const root = this.open[0]!;
      this.checkLength(this.parser.position);
      this.settled = this.parser.position;
      for (const element of this.omissions.childrenOf(root, 'support', 'graph', 'rule'))
        for (const statement of this.translate(element)) this.statements.push(statement);
      root.children.length = 0;
    }
    this.open.pop();
  }

  private translate(element: Element): Statement[] {
    const { name, attributes, place } = element;
    if (name === 'support') return this.support.read(element);
    if (name === 'rule')
      return [this.graphs.rule(element)].filter(({ head, equalities }) => head.length + equalities.length);
    const nature = attributes['nature'] || 'fact';
    if (nature === 'fact') {
      const { atoms } = this.graphs.graph(element, () => numberedUnknown(this.options.scope, this.unknowns++));
      return atoms.length ? [{ kind: 'facts', atoms, place }] : [];
    }
    if (nature === 'query') {
      let count = 0;
      const { atoms } = this.graphs.graph(element, () => `X${++count}`);
      return [{ kind: 'query', answer: variablesOf(atoms), body: bodyOf(atoms), place }];
    }
    this.omissions.note(`a graph of the nature "${nature.slice(0, 60)}"`, place);
    return [];
  }

  private checkLength(position: number): void {
    if (position - this.settled > this.limits.maxStatementBytes)
      throw tooLong('element', this.limits, this.open[1]?.place ?? this.here());
  }

  private here(back = 0): Place {
    return { file: this.options.file, line: this.parser.line, column: Math.max(1, this.parser.column - back) };
  }
}
