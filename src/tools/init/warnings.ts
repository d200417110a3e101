import { generateNames } from '../../graphql/typed/schema/names.js';
import { readModel } from '../../graphql/typed/schema/read-model.js';
import { DEFAULT_LIMITS, type Prefixes } from '../../logic/index.js';
import { someOf, type ValueKind } from '../../store/introspection/index.js';
import type { Mapping } from './mapping.js';
import { decapitalise, wordsOf } from './words.js';

const SECRET = /\b(?:pass(?:word|wd|phrase|code)|pwd|secret|token|salt|ssn|(?:api|private|access) key|card number)\b/;

/** Reads the schema as the server will, and tells of each root field that does not get the name one would expect. */
export function renamedFields(text: string, file: string, prefixes: Prefixes): string[] {
  const model = readModel({ text, file }, { prefixes, limits: DEFAULT_LIMITS });
  const names = generateNames(model);
  return model.types.flatMap((type) =>
    (['lookup', 'list', 'aggregate'] as const).flatMap((role) => {
      const usual = decapitalise(type.name) + { lookup: '', list: 'List', aggregate: 'Aggregate' }[role];
      const given = names.of(type)[role];
      return given === usual ? [] : `The ${role} of ${type.name} is called ${given}, as ${usual} is taken.`;
    }),
  );
}

/** What to know of a source's fields before they are served. */
export function fieldWarnings({ types }: Mapping): string[] {
  const fields = types.flatMap((type) =>
    type.fields.map((field) => ({ ...field, label: `${type.name}.${field.name}` })),
  );
  const secrets = fields.filter(
    ({ name, value }) =>
      typeof value === 'string' && !/^(?:boolean|date)/.test(value) && SECRET.test(wordsOf(name).join(' ')),
  );
  const ofKind = (kind: ValueKind): typeof fields => fields.filter(({ value }) => value === kind);
  const warnings: [typeof fields, string][] = [
    [
      secrets,
      'may be secret, and will be served to everyone who may read. To keep a column out, delete its line in the config and its field in the schema.',
    ],
    [
      ofKind('unordered'),
      'cannot be sorted, grouped or tested for a range, as the order would not be that of the database. Equality goes by the printed value.',
    ],
    [ofKind('opaque'), 'can be read, but not compared, sorted or grouped.'],
  ];
  return warnings.flatMap(([some, text]) =>
    some.length
      ? `${someOf(
          some.map(({ label }) => label),
          20,
        )} ${text}`
      : [],
  );
}
