import { resolve } from 'node:path';
import { parseTerminology } from '../formats/descriptions/index.js';
import { readTheory } from '../formats/index.js';
import type { KnowledgeOptions } from '../knowledge/index.js';
import { EMPTY_THEORY, badInput, type Theory } from '../logic/index.js';
import { SAME_AS_RULE } from '../reasoning/index.js';
import type { Config } from './config/index.js';
import { readWholeText } from './whole-text.js';

type Theories = Pick<KnowledgeOptions, 'theory' | 'dependencies' | 'terminology' | 'contexts' | 'warnings'>;

/** Reads the files under `rules`, `dependencies` and `terminology`. */
export async function readTheories({ baseDir, prefixes, limits, ...config }: Config): Promise<Theories> {
  const warnings = config.stores.flatMap(({ mapped }) => mapped?.warnings ?? []);
  const contexts = Object.fromEntries(
    Object.entries(config.contexts).map(([url, file]) => [url, { file, path: resolve(baseDir, file) }]),
  );
  async function union(names: readonly string[]): Promise<Theory> {
    let all = EMPTY_THEORY;
    for (const name of names) {
      const { theory, warnings: leftOut } = await readTheory(resolve(baseDir, name), {
        prefixes,
        limits,
        contexts,
        name,
      });
      for (const warning of leftOut) warnings.push(warning);
      if (theory.top && all.top && theory.top !== all.top)
        throw badInput(`${name} makes ${theory.top} the top predicate, but an earlier file made it ${all.top}`);
      all = {
        rules: all.rules.concat(theory.rules),
        constraints: all.constraints.concat(theory.constraints),
        uniqueNames: all.uniqueNames || theory.uniqueNames,
        top: theory.top ?? all.top,
        ontology: theory.ontology ? { gaps: [...(all.ontology?.gaps ?? []), ...theory.ontology.gaps] } : all.ontology,
      };
    }
    return all;
  }
  const terminologies = config.terminology.map(async (file) =>
    parseTerminology(await readWholeText(resolve(baseDir, file), file), { prefixes, limits, file }),
  );
  const terminology = (await Promise.all(terminologies)).flat();
  const [theory, dependencies] = [await union(config.rules), await union(config.dependencies)];
  const counting = dependencies.rules.find((rule) => rule.aggregation);
  if (counting) throw badInput('A dependency cannot hold an aggregate. List this under "rules".', counting.place);
  const implied = [
    ...config.stores.flatMap(({ mapped }) => mapped?.rules ?? []),
    ...(config.sameAs === 'merge' ? [SAME_AS_RULE] : []),
  ];
  return {
    terminology,
    contexts,
    theory: implied.length ? { ...theory, rules: [...theory.rules, ...implied] } : theory,
    dependencies,
    warnings,
  };
}
