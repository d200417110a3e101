import { resolve } from 'node:path';
import { z } from 'zod';
import type { Connector } from '../../store/index.js';
import { CEILING_MB } from './footprint.js';
import { OxigraphStore } from './oxigraph-store.js';

const settings = z.object({
  path: z.string().min(1),
  maxMemoryMb: z.number().positive().max(CEILING_MB).optional(),
});

/** Oxigraph inside this process: in memory, and durable through a log in the folder `path`. */
export const connector: Connector<typeof settings.shape> = {
  settings,
  create: ({ path, maxMemoryMb = CEILING_MB }, options) =>
    new OxigraphStore(resolve(options.baseDir, path), maxMemoryMb, options),
};
