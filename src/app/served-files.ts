import { resolve } from 'node:path';
import type { TypedModule } from '../graphql/typed/index.js';
import type { Config } from './config/index.js';
import type { Theories } from './open.js';
import { readTheories } from './theories.js';
import { readTypedSchema } from './typed-schema.js';
import { readWholeText } from './whole-text.js';

/** A config with all the files that it names, read and checked. */
export interface ServedFiles {
  readonly config: Config;
  readonly typed: TypedModule | undefined;
  readonly examples: string | undefined;
  readonly theories: Theories;
}

export async function readServedFiles(config: Config): Promise<ServedFiles> {
  const typed = await readTypedSchema(config);
  const examples = config.examples && (await readWholeText(resolve(config.baseDir, config.examples), config.examples));
  return { config, typed, examples, theories: await readTheories(config) };
}
