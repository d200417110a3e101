import { connector as oxigraph } from '../../src/connectors/oxigraph/index.js';
import { connector as sqlite } from '../../src/connectors/sqlite/index.js';
import { Federation } from '../../src/federation/index.js';
import { STANDARD_PREFIXES, type Atom } from '../../src/logic/index.js';
import { MemoryBudget, PlanCache, Report, type Method, type Run } from '../../src/query/index.js';
import { Deadline, batchAtoms } from '../../src/store/index.js';
import { scratch } from './scratch.js';

/** Real embedded stores in a scratch folder: `a` and `c` are SQLite, `b` is Oxigraph. `a` takes what none claims. */
export async function openFederation(claims: Record<string, string[]> = {}, folder = scratch()) {
  const handles = Object.entries({ a: sqlite, b: oxigraph, c: sqlite }).map(([name, connector]) => {
    const options = {
      name,
      readOnly: false,
      views: [],
      prefixes: STANDARD_PREFIXES,
      baseDir: folder,
      timeoutMs: 30_000,
    };
    return { store: connector.create({ path: `store-${name}` }, options), claims: claims[name] ?? [], viewNames: [] };
  });
  return Federation.open({ handles, dataDir: `${folder}/state` });
}

export function change(federation: Federation, add: readonly Atom[], remove: readonly Atom[] = []) {
  const write = { add: batchAtoms(add), remove: batchAtoms(remove) };
  return federation.writer.change(
    async () => write,
    async () => undefined,
    new Deadline(),
  );
}

/** A run on the present atoms. */
export function runOn(federation: Federation, method: Method = 'AUTO'): Run {
  return {
    sources: federation.ownership,
    method,
    deadline: new Deadline(60_000),
    memory: MemoryBudget.ofProcess().child(),
    report: new Report(),
    plans: new PlanCache(),
  };
}
