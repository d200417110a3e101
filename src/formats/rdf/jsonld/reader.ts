import {
  DEFAULT_LIMITS,
  badInput,
  limitExceeded,
  type Limits,
  type Place,
  type Statement,
} from '../../../logic/index.js';
import type { ReadOptions } from '../../options.js';
import { NEEDS_MORE, type ChunkReader } from '../../text/chunk-reader.js';
import { isTooLong, tooLong } from '../../text/input-limits.js';
import { startOf } from '../../text/lines.js';
import { NAMED_GRAPHS } from '../triples.js';
import { JsonCursor, type Json } from './json-cursor.js';
import { NodeExpander, type JsonNode } from './node-expander.js';

type State = 'start' | 'members' | 'nodes' | 'done';

/** Cuts a document into the nodes of its outer list or its `@graph`, so that only one of them is in memory at a time. */
export class JsonLdReader implements ChunkReader {
  private readonly expander: NodeExpander;
  private readonly limits: Limits;
  private pending = '';
  private origin: Place;
  private state: State = 'start';
  private isFirstItem = true;
  /** The outer object, if there is one. A list under `@graph` is left empty here. */
  private root: { readonly value: Map<string, Json>; readonly place: Place } | undefined;
  private hasGraph = false;
  /** Nodes that wait for a `@context` which may yet follow them. */
  private waiting: JsonNode[] = [];
  private heldLength = 0;

  constructor(options: ReadOptions) {
    this.expander = new NodeExpander(options);
    this.limits = options.limits ?? DEFAULT_LIMITS;
    this.origin = startOf(options.file);
  }

  async write(chunk: string, isLast = false): Promise<void> {
    const cursor = new JsonCursor(this.pending + chunk, this.origin, isLast, this.limits.maxNesting);
    let start = 0;
    try {
      while (cursor.peek() !== '' || this.state !== 'done') {
        start = cursor.offset;
        this.step(cursor);
        this.checkLength(cursor, start, cursor.offset);
        start = cursor.offset;
        if (!this.root || this.root.value.has('@context')) await this.expandWaiting();
      }
    } catch (error) {
      if (error !== NEEDS_MORE) throw error;
      this.checkLength(cursor, start, cursor.text.length);
      this.origin = cursor.placeOf(start);
      this.pending = cursor.text.slice(start);
    }
  }

  async end(): Promise<void> {
    await this.write('', true);
    await this.expandWaiting();
    await this.expander.end(this.hasGraph ? undefined : this.root);
  }

  take(): Statement[] {
    return this.expander.take();
  }

  /** Reads one bracket, member or node. The state changes only after the last thing that can need more text. */
  private step(cursor: JsonCursor): void {
    if (this.state === 'done') throw cursor.unexpected('the end of the file');
    if (this.state === 'start') {
      const place = cursor.placeOf(cursor.offset);
      if (cursor.accept('{')) this.root = { value: new Map(), place };
      else if (!cursor.accept('[')) throw cursor.unexpected('a JSON object or list');
      this.state = this.root ? 'members' : 'nodes';
    } else if (this.state === 'members') this.readMember(cursor, this.root!.value);
    else if (!cursor.hasItem(']', this.isFirstItem)) this.state = this.root ? 'members' : 'done';
    else {
      cursor.peek();
      const start = cursor.offset;
      this.waiting.push({ value: cursor.value(this.root ? 2 : 1), place: cursor.placeOf(start) });
      this.heldLength += cursor.offset - start;
      this.isFirstItem = false;
    }
  }

  private readMember(cursor: JsonCursor, members: Map<string, Json>): void {
    if (!cursor.hasItem('}', members.size === 0)) return void (this.state = 'done');
    cursor.peek();
    const start = cursor.offset;
    const key = cursor.key(members);
    const opensGraph = key === '@graph' && cursor.accept('[');
    members.set(key, opensGraph ? [] : cursor.value(1));
    this.heldLength += cursor.offset - start;
    if (opensGraph) [this.state, this.hasGraph] = ['nodes', true];
    if (this.hasGraph && members.size > (members.has('@context') ? 2 : 1))
      throw badInput(`A "@graph" beside other keys is a named graph. ${NAMED_GRAPHS}`, cursor.placeOf(start));
  }

  private async expandWaiting(): Promise<void> {
    if (this.waiting.length === 0) return;
    for (const node of this.waiting) await this.expander.expand(node, this.root?.value.get('@context'));
    this.waiting = [];
    this.heldLength = 0;
  }

  private checkLength(cursor: JsonCursor, start: number, end: number): void {
    if (isTooLong(cursor.text, start, end, this.limits)) throw tooLong('node', this.limits, cursor.placeOf(start));
    if (this.heldLength <= this.limits.maxStatementBytes) return;
    const message =
      'Too much JSON-LD is waiting in memory. Put "@context" first, and the nodes in a list under "@graph"';
    throw limitExceeded('limits.maxStatementBytes', message, cursor.placeOf(start));
  }
}
