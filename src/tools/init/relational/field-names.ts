import { valueFieldWishes } from '../names.js';
import { camelCase, capitalise, decapitalise, plural, wordsOf } from '../words.js';
import type { Reference } from './references.js';

const KEY_WORDS = ['id', 'key', 'fk'];

/** What the row that a foreign key refers to is to its own row: `artist` for ArtistId, `reportsTo` for ReportsTo. */
export function roleOf({ columns, targetColumns }: Reference, targetType: string): string {
  const roles = columns.map((column, i) => {
    const words = wordsOf(column);
    const last = words.at(-1) ?? '';
    const namesKey = KEY_WORDS.includes(last) || wordsOf(targetColumns[i]!).at(-1) === last;
    const isWholeName = words.length === 1 && !KEY_WORDS.includes(last) && last === targetType.toLowerCase();
    return (namesKey && !isWholeName ? words.slice(0, -1) : words).join(' ');
  });
  const [role = ''] = roles;
  return role && roles.every((other) => other === role) ? camelCase(role, 'field') : decapitalise(targetType);
}

/** A column whose name a link has taken is called after what it refers to: `reportsToId` for ReportsTo. */
export function columnWishes(column: string, type: string, reference: Reference | undefined): string[] {
  const wishes = valueFieldWishes(column, type);
  const target = wordsOf(reference?.targetColumns[reference.columns.indexOf(column)] ?? '').at(-1);
  return target && wishes.length === 1 ? [...wishes, wishes[0] + capitalise(target)] : wishes;
}

/** For the way back along a link: `albums`, or `flightsByOrigin` where the plain name would not tell which link. */
export function inverseWishes(
  type: string,
  role: string,
  { many, plain }: { many: boolean; plain: boolean },
): string[] {
  const name = many ? plural(decapitalise(type)) : decapitalise(type);
  return [...(plain ? [name] : []), `${name}By${capitalise(role)}`];
}
