import { resolve } from 'node:path';
import { getHeapStatistics } from 'node:v8';
import { z } from 'zod';
import type { Connector } from '../../store/index.js';
import type { TripleIntrospection } from '../../store/introspection/index.js';
import { CEILING_MB } from './footprint.js';
import { OxigraphStore } from './oxigraph-store.js';

const settings = z.object({
  path: z.string().min(1),
  maxMemoryMb: z.number().positive().max(CEILING_MB).optional(),
  cacheMb: z.number().min(0).optional(),
});

/** A sixteenth of the heap. */
const DEFAULT_CACHE_MB = getHeapStatistics().heap_size_limit / 16 / 2 ** 20;

/** Oxigraph inside this process: in memory, and durable through a log in the folder `path`. */
export const connector: Connector<typeof settings.shape> = {
  settings,
  create: ({ path, maxMemoryMb = CEILING_MB, cacheMb = DEFAULT_CACHE_MB }, options) =>
    new OxigraphStore(resolve(options.baseDir, path), maxMemoryMb, cacheMb, options),
};

export const introspection: TripleIntrospection = { model: 'triples', sampleSize: Infinity };
