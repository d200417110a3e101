import { BeringError, badInput, makeAtom, type Term } from '../../../logic/index.js';
import { add as sumOf } from '../../../query/expressions/arithmetic.js';
import { classOf, opposite, propertyAtom, type Draft, type Property } from './draft.js';
import { idOf } from '../schema/ids.js';
import {
  labelOf,
  relationsOf,
  type ClassType,
  type Input,
  type LinkField,
  type Model,
  type ScalarField,
} from '../schema/model.js';
import { comparable } from '../schema/scalars.js';

type StoredField = (ScalarField | LinkField) & { readonly property: Property };

export function storedFields(type: ClassType): StoredField[] {
  return relationsOf(type).filter((field): field is StoredField => field.property !== undefined);
}

function sameProperty(a: Property, b: Property): boolean {
  return a.predicate === b.predicate && a.inverse === b.inverse;
}

/** Of a column, the database is the judge: it may have a default. */
function needsValue(draft: Draft, field: StoredField): boolean {
  return field.required && !field.many && !draft.isInRows(field.property);
}

export function clearedIn(type: ClassType, set: Input): Property[] {
  return storedFields(type).flatMap(({ name, property }) => (set[name] === null && !property.inverse ? property : []));
}

export function requireValues(draft: Draft, type: ClassType, set: Input): void {
  const missing = storedFields(type).filter((field) => needsValue(draft, field) && !Object.hasOwn(set, field.name));
  if (missing.length) throw badInput(`A new ${type.name} needs ${missing.map((field) => field.name).join(' and ')}`);
}

/** Applies the arguments `set`, `add`, `remove` and `increment` to an object. */
export async function editObject(draft: Draft, type: ClassType, subject: Term, args: Input): Promise<void> {
  for (const field of storedFields(type)) {
    const [set, add, remove, increment] = [args.set, args.add, args.remove, args.increment].map((input) =>
      input && Object.hasOwn(input, field.name) ? (input as Input)[field.name] : undefined,
    );
    if (set !== undefined && (add || remove)) throw badInput(`${labelOf(field)} is in "set" and in "add" or "remove"`);
    if (increment !== undefined && increment !== null) {
      if (set !== undefined) throw badInput(`${labelOf(field)} is in "set" and in "increment"`);
      await incrementValue(draft, field as StoredField & ScalarField, subject, increment);
    }
    if (set === null && needsValue(draft, field)) throw badInput(`${labelOf(field)} cannot be null`);
    if (set !== undefined || remove) {
      const unwanted = remove ? new Set((remove as unknown[]).map((input) => shownInput(field, input))) : undefined;
      for (const value of await currentValues(draft, field, subject))
        if (unwanted?.has(shownTerm(field, value)) ?? true) draft.remove(propertyAtom(field.property, subject, value));
    }
    const inputs = set ?? add ?? null;
    if (inputs !== null) await addValues(draft, field, subject, field.many ? (inputs as unknown[]) : [inputs]);
  }
}

async function incrementValue(
  draft: Draft,
  field: StoredField & ScalarField,
  subject: Term,
  step: unknown,
): Promise<void> {
  const { scalar, property } = field;
  const [value, other] = await currentValues(draft, field, subject);
  if (value === undefined || other !== undefined)
    throw badInput(`${labelOf(field)} of "${idOf(subject)}" has ${other ? 'several values' : 'no value'} to add to`);
  const sum = sumOf(value, scalar.write(step));
  const shown = sum === null ? undefined : scalar.read(sum);
  if (shown === undefined)
    throw badInput(`${labelOf(field)} holds ${value}, and ${step} more would be no ${scalar.name}`);
  draft.remove(propertyAtom(property, subject, value));
  draft.add(propertyAtom(property, subject, scalar.write(shown)));
}

/** The stated values that the field shows. Those in another language or class belong to other fields. */
async function currentValues(draft: Draft, field: StoredField, subject: Term): Promise<Term[]> {
  const pairs = await draft.stated(field.property, [subject], field.kind === 'link' ? field.target : undefined);
  const language = field.kind === 'scalar' ? field.scalar.language : undefined;
  const suffix = language ? `"@${language}` : '';
  const isOurs = (term: Term): boolean => (language === '' ? !/"@[\w-]+$/.test(term) : term.endsWith(suffix));
  return pairs.map(([, value]) => value).filter(isOurs);
}

function shownTerm(field: StoredField, term: Term): unknown {
  return field.kind === 'link' ? idOf(term) : field.scalar.read(comparable(field.scalar, term));
}

function shownInput(field: StoredField, input: unknown): unknown {
  return field.kind === 'link' ? input : field.scalar.read(field.scalar.write(input));
}

async function addValues(draft: Draft, field: StoredField, subject: Term, inputs: readonly unknown[]): Promise<void> {
  if (field.kind === 'scalar') {
    for (const input of inputs) draft.add(propertyAtom(field.property, subject, field.scalar.write(input)));
    return;
  }
  const members = await draft.members(field.target, inputs as string[]);
  const targets = members.map((member, i) => {
    // A new object may link to itself.
    const target = member ?? (field.target === field.owner && inputs[i] === idOf(subject) ? subject : undefined);
    if (target !== undefined) return target;
    const message = `${labelOf(field)}: no ${field.target.name} has the id "${inputs[i]}"`;
    // For a row this is what its foreign key would say.
    throw new BeringError(draft.isInRows(field.property) ? 'CONSTRAINT_VIOLATED' : 'BAD_INPUT', message);
  });
  const back = opposite(field.property);
  const isToOne = (other: StoredField): boolean =>
    !other.many && other.kind === 'link' && other.target === field.owner && sameProperty(other.property, back);
  // An object whose own side of the link is to-one moves here, and leaves its former owner.
  if (storedFields(field.target).some(isToOne))
    for (const [target, former] of await draft.stated(back, targets, field.owner))
      draft.remove(propertyAtom(back, target, former));
  for (const target of targets) draft.add(propertyAtom(field.property, subject, target));
}

/** Removes an object from its class with its properties and the links to it, except those that another of its types has too. */
export async function removeObject(draft: Draft, model: Model, type: ClassType, subject: Term): Promise<void> {
  if (!(await draft.isStatedMember(type, subject)))
    throw badInput(`Only rules make "${idOf(subject)}" a ${type.name}, so it cannot be deleted as one`);
  const [rows, store] = [await draft.rowsOf(type), draft.rowStore(classOf(type))];
  if (!rows) draft.remove(makeAtom(type.predicate, [subject]));
  // What becomes of the rows that refer to a row is for their database to say.
  let properties = propertiesOf(model, type).filter(
    ({ predicate }) => !rows || draft.rowStore({ name: predicate, arity: 2 }) !== store,
  );
  for (const other of model.types) {
    if (other.predicate === type.predicate) continue;
    const theirs = propertiesOf(model, other);
    const ours = properties.filter((property) => !theirs.some((each) => sameProperty(each, property)));
    if (ours.length < properties.length && (await draft.isStatedMember(other, subject))) properties = ours;
  }
  for (const property of properties)
    for (const [, value] of await draft.stated(property, [subject]))
      draft.remove(propertyAtom(property, subject, value));
  await rows?.delete(classOf(type), subject);
}

/** The properties in which an object of the type can be the subject, counting links to it backwards. */
function propertiesOf({ types }: Model, type: ClassType): Property[] {
  const incoming = types.flatMap(storedFields).filter((field) => field.kind === 'link' && field.target === type);
  const all = [
    ...storedFields(type).map((field) => field.property),
    ...incoming.map((field) => opposite(field.property)),
  ];
  return all.filter((property, i) => all.findIndex((other) => sameProperty(other, property)) === i);
}
