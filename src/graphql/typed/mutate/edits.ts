import { badInput, makeAtom, type Term } from '../../../logic/index.js';
import { opposite, propertyAtom, type Draft, type Property } from './draft.js';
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

function storedFields(type: ClassType): StoredField[] {
  return relationsOf(type).filter((field): field is StoredField => field.property !== undefined);
}

function sameProperty(a: Property, b: Property): boolean {
  return a.predicate === b.predicate && a.inverse === b.inverse;
}

export function requireValues(type: ClassType, set: Input): void {
  const missing = storedFields(type).filter(
    (field) => field.required && !field.many && !Object.hasOwn(set, field.name),
  );
  if (missing.length) throw badInput(`A new ${type.name} needs ${missing.map((field) => field.name).join(' and ')}`);
}

/** Applies the arguments `set`, `add` and `remove` to an object. */
export async function editObject(draft: Draft, type: ClassType, subject: Term, args: Input): Promise<void> {
  for (const field of storedFields(type)) {
    const [set, add, remove] = [args.set, args.add, args.remove].map((input) =>
      input && Object.hasOwn(input, field.name) ? (input as Input)[field.name] : undefined,
    );
    if (set !== undefined && (add || remove)) throw badInput(`${labelOf(field)} is in "set" and in "add" or "remove"`);
    if (set === null && field.required && !field.many) throw badInput(`${labelOf(field)} cannot be null`);
    if (set !== undefined || remove) {
      const unwanted = remove ? new Set((remove as unknown[]).map((input) => shownInput(field, input))) : undefined;
      for (const value of await currentValues(draft, field, subject))
        if (unwanted?.has(shownTerm(field, value)) ?? true) draft.remove(propertyAtom(field.property, subject, value));
    }
    const inputs = set ?? add ?? null;
    if (inputs !== null) await addValues(draft, field, subject, field.many ? (inputs as unknown[]) : [inputs]);
  }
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
    if (target === undefined) throw badInput(`${labelOf(field)}: no ${field.target.name} has the id "${inputs[i]}"`);
    return target;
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
  draft.remove(makeAtom(type.predicate, [subject]));
  let properties = propertiesOf(model, type);
  for (const other of model.types) {
    if (other.predicate === type.predicate) continue;
    const theirs = propertiesOf(model, other);
    const ours = properties.filter((property) => !theirs.some((each) => sameProperty(each, property)));
    if (ours.length < properties.length && (await draft.isStatedMember(other, subject))) properties = ours;
  }
  for (const property of properties)
    for (const [, value] of await draft.stated(property, [subject]))
      draft.remove(propertyAtom(property, subject, value));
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
