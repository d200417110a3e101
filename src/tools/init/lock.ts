import { existsSync } from 'node:fs';
import { z } from 'zod';
import { readWholeText } from '../../app/whole-text.js';
import { badInput } from '../../logic/index.js';
import type { Mapping } from './mapping.js';
import type { Names } from './names.js';
import type { Project } from './project.js';
import type { Patterns } from './selection.js';

const FORMAT = 1;

const texts = z.array(z.string());
const pairs = z.record(z.string(), z.string());
const lockShape = z.object({
  include: texts,
  exclude: texts,
  names: z.object({ types: pairs, predicates: pairs }),
  prefixes: pairs,
  stores: z.record(
    z.string(),
    z.object({
      tables: z.array(
        z.object({ name: z.string(), from: z.string(), computed: pairs.optional(), id: z.string(), columns: pairs }),
      ),
      views: z.array(z.object({ name: z.string(), query: z.string(), terms: texts })),
    }),
  ),
  /** The lines of each file, so that a change shows as one in version control. */
  files: z.record(z.string(), texts),
});

/** What init last made of the sources. Against it, `init --update` tells the user's edits from the databases' changes. */
export type Lock = z.output<typeof lockShape>;

export function lockFileOf(configFile: string): string {
  return configFile.replace(/(?:\.ya?ml)?$/, '.lock');
}

export function writeLock(project: Project, names: Names, { include, exclude }: Patterns): string {
  const definitions = ({ tables, views }: Mapping): Lock['stores'][string] => ({
    tables: tables.map((table) => ({ ...table, columns: Object.fromEntries(table.columns) })),
    views: views.map(({ name, query, terms }) => ({ name, query, terms: [...terms] })),
  });
  const lock: Lock = {
    include: [...include],
    exclude: [...exclude],
    names: names.given(),
    prefixes: Object.fromEntries(names.prefixes),
    stores: Object.fromEntries(project.mappings.map((mapping) => [mapping.source.name, definitions(mapping)])),
    files: Object.fromEntries(Object.entries(project.texts).map(([key, text]) => [key, text.split('\n')])),
  };
  const about =
    'What "bering init" last wrote, for "bering init --update". Keep it with the project, and do not edit it.';
  return `${JSON.stringify({ about, format: FORMAT, ...lock }, undefined, 1)}\n`;
}

/** Undefined for a project that has none. */
export async function readLock(path: string): Promise<Lock | undefined> {
  if (!existsSync(path)) return undefined;
  const text = await readWholeText(path, path);
  let value: { format?: unknown } | undefined;
  try {
    value = JSON.parse(text) as typeof value;
  } catch {
    // Reported below, like any other damage.
  }
  if (Number(value?.format) > FORMAT) throw badInput(`${path} was written by a later version of Bering.`);
  const { data } = lockShape.safeParse(value);
  if (data) return data;
  throw badInput(`${path} is damaged. Restore it, or delete it: an update then only adds what the project lacks.`);
}
