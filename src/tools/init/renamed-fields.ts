import { generateNames } from '../../graphql/typed/schema/names.js';
import { readModel } from '../../graphql/typed/schema/read-model.js';
import { DEFAULT_LIMITS, STANDARD_PREFIXES } from '../../logic/index.js';
import { decapitalise } from './words.js';

/** Reads the schema as the server will, and tells of each root field that does not get the name one would expect. */
export function renamedFields(text: string, file: string, prefixes: ReadonlyMap<string, string>): string[] {
  const options = { prefixes: { ...STANDARD_PREFIXES, ...Object.fromEntries(prefixes) }, limits: DEFAULT_LIMITS };
  const model = readModel({ text, file }, options);
  const names = generateNames(model);
  return model.types.flatMap((type) =>
    (['lookup', 'list', 'aggregate'] as const).flatMap((role) => {
      const usual = decapitalise(type.name) + { lookup: '', list: 'List', aggregate: 'Aggregate' }[role];
      const given = names.of(type)[role];
      return given === usual ? [] : `The ${role} of ${type.name} is called ${given}, as ${usual} is taken.`;
    }),
  );
}
