import { randomUUID } from 'node:crypto';
import { whyFixed } from '../../../federation/index.js';
import { BeringError, badInput, makeAtom, type Term } from '../../../logic/index.js';
import { NEW_ROW } from '../../../store/index.js';
import { idOf, newTerm } from '../schema/ids.js';
import type { ClassType, Input, Model } from '../schema/model.js';
import { classOf, type Draft } from './draft.js';
import { clearedIn, editObject, removeObject, requireValues } from './edits.js';

export async function createObject(draft: Draft, type: ClassType, args: Input): Promise<Term> {
  const given = (args.id as string | null | undefined) ?? undefined;
  const set = (args.set as Input | null | undefined) ?? {};
  if (given === '') throw badInput('An id cannot be empty. Leave it out to have one made up.');
  const isRow = (await draft.rowsOf(type)) !== undefined;
  if (!isRow) await requireNew(draft, type, given);
  requireValues(draft, type, set);
  let subject = given !== undefined ? newTerm(given) : isRow ? NEW_ROW : newTerm(`urn:uuid:${randomUUID()}`);
  await editObject(draft, type, subject, { set });
  if (isRow) subject = await draft.insert(type, subject, clearedIn(type, set));
  else draft.add(makeAtom(type.predicate, [subject]));
  await draft.apply();
  return subject;
}

export async function updateObject(draft: Draft, type: ClassType, args: Input): Promise<Term> {
  const subject = await claim(draft, type, args);
  if (subject === undefined) throw badInput(`No ${type.name} has the id "${args.id}"`);
  await editObject(draft, type, subject, args);
  await draft.apply();
  return subject;
}

/** Updates the one object that meets `where`, or creates one if none does. */
export async function upsertObject(draft: Draft, type: ClassType, { id, where, set }: Input): Promise<Term> {
  await draft.rowsOf(type);
  const [match, other] = await draft.matching(type, where as Input);
  if (match === undefined) return createObject(draft, type, { id, set });
  if (other !== undefined)
    throw conflict(`Several objects of type ${type.name} meet "where", such as "${idOf(match)}" and "${idOf(other)}"`);
  return updateObject(draft, type, { id: idOf(match), where, set });
}

/** False if there was none. */
export async function deleteObject(draft: Draft, model: Model, type: ClassType, args: Input): Promise<boolean> {
  const subject = await claim(draft, type, args);
  if (subject === undefined) return false;
  await removeObject(draft, model, type, subject);
  await draft.apply();
  return true;
}

/** The object with the id, if it meets `where`. A row is locked first, so that no other client comes in between. */
async function claim(draft: Draft, type: ClassType, { id, where }: Input): Promise<Term | undefined> {
  const rows = await draft.rowsOf(type);
  const [subject] = await draft.members(type, [id as string]);
  if (subject === undefined) return undefined;
  if (rows && !(await rows.lock(classOf(type), subject)) && !(await draft.members(type, [id as string]))[0])
    return undefined;
  if (where && !(await draft.matching(type, where as Input, subject)).length)
    throw conflict(`The ${type.name} with the id "${id}" does not meet "where"`);
  return subject;
}

/** An object beside the rows of a view would be in no table, and would merge with the row that gets its id. */
async function requireNew(draft: Draft, type: ClassType, id: string | undefined): Promise<void> {
  const owner = draft.transaction.federation.ownership.viewOwner(classOf(type));
  if (owner)
    throw badInput(
      `No ${type.name} can be created: ${whyFixed(owner)}. To write its rows, give that store "writable: true".`,
    );
  if (id !== undefined && (await draft.members(type, [id]))[0] !== undefined)
    throw badInput(`The ${type.name} with the id "${id}" exists already`);
}

function conflict(reason: string): BeringError {
  return new BeringError('CONFLICT', `Nothing was changed. ${reason}.`);
}
