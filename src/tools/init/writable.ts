import { loadConnector } from '../../app/connectors.js';
import { badInput } from '../../logic/index.js';
import type { Source } from './source.js';

/** For `--writable`: marks the sources whose rows Bering can write, and says what that entails. */
export async function asWritable(sources: readonly Source[], note: (message: string) => void): Promise<Source[]> {
  const marked = await Promise.all(
    sources.map(async (source) => ({ ...source, isWritable: (await loadConnector(source.kind)).writesRows })),
  );
  if (!marked.some(({ isWritable }) => isWritable))
    throw badInput('--writable needs a source that is a SQLite file, or a PostgreSQL, MySQL or Neo4j server.');
  for (const { name, kind, isWritable } of marked) {
    const marker = kind === 'neo4j' ? 'one node with the label BeringCommit' : 'the small table bering_commits';
    note(
      isWritable
        ? `${name}: mutations will change its own data. The first change that also holds atoms of another store adds ${marker}, which recovery from a crash needs.`
        : `${name}: a source of this kind stays read-only.`,
    );
  }
  return marked;
}
