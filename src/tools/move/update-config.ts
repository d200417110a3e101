import { readFileSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { parse } from 'yaml';
import { parsePredicate } from '../../formats/index.js';
import { badInput, type Prefixes, type Term } from '../../logic/index.js';
import { syncFolder } from '../../store/index.js';
import type { Config } from '../../app/config/index.js';
import { NotEditable, withClaim, withStore, withoutClaim } from './config-text.js';
import { shortName, type Placement } from './placement.js';

interface Written {
  readonly stores: Record<string, { predicates?: string[] }>;
}

/**
 * Makes each predicate's new store the only one that claims it. After a crash the file is the old one or the new one.
 * Returns whether it changed.
 */
export function updateConfig(file: string, config: Config, placement: Placement): boolean {
  const path = realpathSync(file);
  const before = readFileSync(path, 'utf8');
  const after = edited(before, config, placement);
  if (after === undefined) {
    const wishes = [
      ...Object.entries(placement.newStores).map(([name, keys]) => `add the store ${name}: ${JSON.stringify(keys)}`),
      ...placement.moves.map(
        ({ predicate, store }) =>
          `list ${shortName(predicate, config.prefixes)} under "predicates" of "${store}" alone`,
      ),
    ];
    throw badInput(
      `${file} cannot be edited safely, as when its stores use YAML aliases. Nothing was moved. ` +
        `Edit it by hand, and run this again: ${wishes.join('; ')}.`,
    );
  }
  if (after === before) return false;
  const draft = `${path}.new`;
  rmSync(draft, { force: true });
  writeFileSync(draft, after, { mode: statSync(path).mode, flush: true });
  renameSync(draft, path);
  syncFolder(dirname(path));
  return true;
}

/** The same edits are made to the text and to its plain values. Undefined unless the two then agree. */
function edited(original: string, { stores, prefixes }: Config, { moves, newStores }: Placement): string | undefined {
  const claims = new Map(stores.map(({ options, claims }) => [options.name, [...claims]]));
  const additions = Object.entries(newStores).filter(([name]) => !claims.has(name));
  const isClaimed = ({ predicate, store }: Placement['moves'][number]): boolean =>
    claims.has(store) && [...claims].every(([name, names]) => names.includes(predicate) === (name === store));
  if (moves.every(isClaimed)) return original;
  // A copy, so that values which an alias shares are apart.
  const expected = JSON.parse(JSON.stringify(valuesOf(original) ?? {})) as Partial<Written>;
  if (!expected.stores) return undefined;
  let text = original;
  try {
    for (const [name, settings] of additions) {
      text = withStore(text, name, settings);
      expected.stores[name] = { ...settings };
      claims.set(name, []);
    }
    for (const { predicate, store } of moves) {
      for (const [name, names] of claims) {
        const written = expected.stores[name]!;
        for (let index; name !== store && (index = names.indexOf(predicate)) >= 0;) {
          text = withoutClaim(text, name, index);
          for (const list of [names, written.predicates!]) list.splice(index, 1);
        }
        if (name !== store || names.includes(predicate)) continue;
        const spelling = spellingOf(predicate, prefixes);
        text = withClaim(text, name, spelling);
        names.push(predicate);
        (written.predicates ??= []).push(spelling);
      }
    }
  } catch (error) {
    if (error instanceof NotEditable) return undefined;
    throw error;
  }
  return isDeepStrictEqual(valuesOf(text), expected) ? text : undefined;
}

function spellingOf(predicate: Term, prefixes: Prefixes): string {
  const short = shortName(predicate, prefixes);
  return parsePredicate(short, prefixes) === predicate ? short : predicate;
}

function valuesOf(text: string): unknown {
  try {
    return parse(text, { merge: true });
  } catch {
    return undefined;
  }
}
