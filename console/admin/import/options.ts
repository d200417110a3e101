import type { Operation } from '../../api/client.js';
import type { Preview } from '../../api/types.js';

/** The arguments of `upload`. Those that are left out are proposed by the preview. */
export interface ImportOptions {
  readonly predicate?: string | undefined;
  readonly encoding?: string | undefined;
  readonly delimiter?: string | undefined;
  readonly decimal?: string | undefined;
  readonly header?: boolean | undefined;
  readonly missing?: readonly string[] | undefined;
  readonly types?: string | undefined;
  readonly sheet?: string | undefined;
  readonly base?: string | undefined;
}

const TYPES: Readonly<Record<keyof ImportOptions, string>> = {
  predicate: 'String',
  encoding: 'String',
  delimiter: 'String',
  decimal: 'String',
  header: 'Boolean',
  missing: '[String!]',
  types: 'String',
  sheet: 'String',
  base: 'String',
};
const FIELDS = {
  upload: 'read added warnings',
  previewUpload: `encoding read complete warnings problem atoms { predicate terms }
    table { delimiter decimal header missing sheet sheets columns { heading type } }`,
};

export function operationFor(mutation: keyof typeof FIELDS, options: ImportOptions): Operation {
  const declared = Object.entries(TYPES).map(([name, type]) => `$${name}: ${type}`);
  const given = Object.keys(TYPES).map((name) => `${name}: $${name}`);
  return {
    query: `mutation ($file: KbFile!, ${declared.join(', ')}) { reply: ${mutation}(file: $file, ${given.join(', ')}) { ${FIELDS[mutation]} } }`,
    variables: { ...options },
  };
}

/** The options under which the preview was made, so that the upload stores just what was shown. */
export function confirmed({ encoding, table }: Preview, chosen: ImportOptions): ImportOptions {
  return {
    ...chosen,
    encoding: encoding ?? undefined,
    ...(table && {
      delimiter: table.delimiter ?? undefined,
      sheet: table.sheet ?? undefined,
      decimal: table.decimal,
      header: table.header,
      missing: table.missing,
      types: table.columns.map(({ type }) => type ?? '').join(),
    }),
  };
}

export function isTable({ name }: File): boolean {
  return /\.(?:[ct]sv(?:\.gz)?|xlsx)$/i.test(name);
}

/** `salesReport2024` for `Sales report 2024.csv`. */
export function predicateFor({ name }: File): string {
  const stem = name.replace(/\.\w+(?:\.gz)?$/, '').replace(/\(\d+\)$/, '');
  const words =
    stem
      .normalize('NFD')
      .replace(/\p{M}/gu, '')
      .match(/[a-z\d]+/gi) ?? [];
  const joined = words.map((word, i) => word.charAt(0)[i ? 'toUpperCase' : 'toLowerCase']() + word.slice(1)).join('');
  return /^[a-z]/.test(joined) ? joined : `table${joined}`;
}
