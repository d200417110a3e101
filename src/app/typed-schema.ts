import { resolve } from 'node:path';
import { typedModule, type TypedModule } from '../graphql/typed/index.js';
import { unknownPredicate, type KnowledgeBase } from '../knowledge/index.js';
import { describePlace } from '../logic/index.js';
import type { Config } from './config/index.js';
import { readWholeText } from './whole-text.js';

export async function readTypedSchema({
  schema: file,
  baseDir,
  prefixes,
  limits,
}: Config): Promise<TypedModule | undefined> {
  if (file === undefined) return undefined;
  return typedModule({ text: await readWholeText(resolve(baseDir, file), file), file }, { prefixes, limits });
}

/** A line for each predicate of the schema that nothing holds. It is no error, since its atoms may come later. */
export function schemaWarnings(typed: TypedModule | undefined, kb: KnowledgeBase): string[] {
  const transaction = kb.read();
  try {
    const warnings = new Map<string, string>();
    for (const { predicate, place } of typed?.predicates ?? []) {
      const warning = unknownPredicate(predicate, transaction, kb.federation);
      if (warning && !warnings.has(warning)) warnings.set(warning, `${describePlace(place)}: ${warning}`);
    }
    return [...warnings.values()];
  } finally {
    transaction.close();
  }
}
