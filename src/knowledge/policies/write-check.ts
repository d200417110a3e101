import type { Federation } from '../../federation/index.js';
import { BeringError, atomText, badInput, makeAtom, type Atom, type Term } from '../../logic/index.js';
import { batchAtoms, rowAt } from '../../store/index.js';
import type { GuardedTransaction } from './guarded-transaction.js';
import { atomsAbout, mentioned } from './mentions.js';
import type { RoleScope, WriteOperation } from './policy.js';
import { membersOf } from './read-policy.js';
import type { WritableField, WriteGrant } from './write-grant.js';

/** All that a change did, in any order and with repeats. */
export interface Edits {
  readonly added: Atom[];
  readonly removed: Atom[];
  /** The members that are new rows, which their database has vouched for. */
  readonly inserted: Set<Term>;
}

/** An edit as the setting of one object's field. */
interface Setting {
  readonly type: Term;
  readonly object: Term;
  readonly field: WritableField;
}

/** Holds a change to the caller's rights. One role must have the right, and see the object both before and after. */
export class WriteCheck {
  private readonly created: Map<Term, Set<Term>>;
  private readonly deleted: Map<Term, Set<Term>>;
  private readonly roles: readonly RoleScope[];
  private readonly hidden: Map<RoleScope, { before: Set<Term>; after: Set<Term> }> = new Map();
  /** By class, those of the edits' terms that were members or became ones. */
  private readonly members: Map<Term, Set<Term>> = new Map();

  constructor(
    private readonly grant: WriteGrant,
    private readonly edits: Edits,
    private readonly before: GuardedTransaction,
    private readonly after: GuardedTransaction,
    private readonly federation: Federation,
  ) {
    this.created = classesByMember(edits.added);
    this.deleted = classesByMember(edits.removed);
    this.roles = before.guard.access.security.roles.filter(({ write }) => write.length);
  }

  /** Gives the hidden atoms that must go with the deleted objects. */
  async run(): Promise<Atom[]> {
    const { added, removed, inserted } = this.edits;
    const kept = removed.filter(({ terms }) => terms.length !== 1 && !terms.some((term) => this.deleted.has(term)));
    const written = [...added.filter(({ terms }) => terms.length !== 1), ...kept];
    await this.learn(written);
    // With an id that is taken, a caller could have a hidden object for its own.
    const taken = await mentioned(
      [...this.created.keys()].filter((term) => !inserted.has(term)),
      this.before,
    );
    if (taken !== undefined) throw badInput(`Nothing was changed. The id ${taken} is taken.`);
    for (const [operation, objects] of [
      ['create', this.created],
      ['delete', this.deleted],
    ] as const)
      for (const [object, types] of objects) for (const type of types) this.requireRight(operation, [{ type, object }]);
    for (const atom of written) {
      const settings = this.settingsOf(atom).filter(({ type, object }) => this.members.get(type)?.has(object));
      // A link that is single on one side, as a foreign key is, belongs to that side.
      const single = this.settingsOf(atom).filter(({ field }) => !field.many && !field.inverse);
      const owning = single.length ? settings.filter(({ field }) => !field.inverse) : settings;
      if (!owning.length) throw forbidden(`This role may not write ${atom.predicate} of ${atom.terms[0]}`);
      this.requireRight(undefined, owning);
      await this.before.deadline.pause();
    }
    await this.requireSeen(added);
    await this.requireNoHiddenValue(added);
    await this.requireValues(kept);
    return this.leftovers();
  }

  private async learn(written: readonly Atom[]): Promise<void> {
    const { before, after, roles } = this;
    const types = new Set(roles.flatMap(({ write }) => write.map(({ type }) => type)));
    const settings = written.flatMap((atom) => this.settingsOf(atom)).filter(({ type }) => types.has(type));
    for (const type of types) {
      const objects = new Set(settings.flatMap((setting) => (setting.type === type ? setting.object : [])));
      const members = await before.guard.meeting({ match: membersOf(type), claims: new Map() }, [...objects]);
      for (const [object, own] of this.created) if (own.has(type)) members.add(object);
      this.members.set(type, members);
    }
    const objects = [...settings.map(({ object }) => object), ...this.created.keys(), ...this.deleted.keys()];
    for (const role of roles) {
      const hidden = { before: new Set<Term>(), after: new Set<Term>() };
      for (const policy of role.policies) {
        for (const term of await before.guard.hiddenAmong(policy, objects)) hidden.before.add(term);
        for (const term of await after.guard.hiddenAmong(policy, objects)) hidden.after.add(term);
      }
      this.hidden.set(role, hidden);
    }
  }

  /** Any of the candidates will do. Without an operation, a field is set: by `create` on a new object, else by `update`. */
  private requireRight(
    given: WriteOperation | undefined,
    candidates: readonly (Omit<Setting, 'field'> & Partial<Setting>)[],
  ): void {
    let refusal: string | undefined;
    let breach: string | undefined;
    for (const { type, object, field } of candidates) {
      const operation = given ?? (this.created.get(object)?.has(type) ? 'create' : 'update');
      refusal ??= `This role may not ${operation} ${field ? `the field "${field.name}" of ` : ''}a member of ${type}`;
      for (const role of this.roles) {
        const fields = role.write.find((right) => right.type === type)?.operations.get(operation);
        if (!fields || !role.sees(type)) continue;
        if (field && !(role.sees(field.predicate) && (fields === 'all' || fields.includes(field.name)))) continue;
        const { before, after } = this.hidden.get(role)!;
        if (!before.has(object) && (operation === 'delete' || !after.has(object))) return;
        const who = operation === 'create' ? `The new member of ${type}` : object;
        breach = `${who} ${before.has(object) ? 'does not' : 'would not'} meet the row policy of the role "${role.name}"`;
      }
    }
    throw forbidden(breach ?? refusal!);
  }

  private settingsOf({ predicate, terms }: Atom): Setting[] {
    if (terms.length !== 2) return [];
    return this.grant.classes.flatMap(({ type, fields }) =>
      fields.flatMap((field) =>
        field.predicate === predicate ? { type, field, object: terms[Number(field.inverse)]! } : [],
      ),
    );
  }

  /** An atom may mention only what the caller saw, or has just made. */
  private async requireSeen(added: readonly Atom[]): Promise<void> {
    const [unseen] = await this.unseen(added);
    if (unseen) throw forbidden(`A value for ${unseen.predicate} is one that this role may not use`);
  }

  /** The caller's own reading showed no such value, so the change would leave it beside the new one, or overwrite it blindly. */
  private async requireNoHiddenValue(added: readonly Atom[]): Promise<void> {
    const single = added
      .flatMap((atom) => this.settingsOf(atom))
      .filter(({ field, object }) => !field.many && !this.created.has(object));
    for (const [field, objects] of objectsByField(single))
      if ((await this.unseen(await atomsAbout(field, objects, this.before.whole))).length)
        throw forbidden(`The field "${field.name}" has a value that this role may not see`);
  }

  /** A role's own schema may lack a required field, or show it as nullable. Of a column, the database is the judge. */
  private async requireValues(removed: readonly Atom[]): Promise<void> {
    const fresh = this.grant.classes.flatMap(({ type, fields }) =>
      [...this.created].flatMap(([object, types]) =>
        types.has(type) ? fields.map((field) => ({ type, object, field })) : [],
      ),
    );
    const cleared = removed
      .flatMap((atom) => this.settingsOf(atom))
      .filter(({ type, object }) => this.members.get(type)?.has(object));
    const needed = [...fresh, ...cleared].filter(
      ({ field, object }) => field.required && !field.many && !this.isView(field) && !this.deleted.has(object),
    );
    for (const [field, objects] of objectsByField(needed)) {
      const given = new Set(
        (await atomsAbout(field, objects, this.after.whole)).map(({ terms }) => terms[Number(field.inverse)]),
      );
      if (objects.some((object) => !given.has(object)))
        throw badInput(`Nothing was changed. The field "${field.name}" needs a value.`);
    }
  }

  /** Once an object is no member, no policy hides what still mentions it. */
  private async leftovers(): Promise<Atom[]> {
    const found = new Map<string, Atom>();
    for (const [object, types] of this.deleted) {
      for (const { type, fields } of this.grant.classes) {
        const own = types.has(type) ? fields : [];
        const incoming = fields.filter(({ target }) => target !== undefined && types.has(target));
        for (const field of [...own, ...incoming.map((link) => ({ ...link, inverse: !link.inverse }))])
          if (!this.isView(field))
            for (const atom of await atomsAbout(field, [object], this.after.whole)) found.set(atomText(atom), atom);
      }
    }
    return this.unseen([...found.values()]);
  }

  private async unseen(atoms: readonly Atom[]): Promise<Atom[]> {
    const unseen: Atom[] = [];
    for (const { predicate, columns, size } of batchAtoms(atoms)) {
      const seen = await this.before.guard.sees(predicate, columns, size, false);
      for (let row = 0; row < size; row++) if (!seen[row]) unseen.push(makeAtom(predicate.name, rowAt(columns, row)));
    }
    return unseen;
  }

  private isView({ predicate }: WritableField): boolean {
    return this.federation.ownership.viewOwner({ name: predicate, arity: 2 }) !== undefined;
  }
}

function classesByMember(atoms: readonly Atom[]): Map<Term, Set<Term>> {
  const classes = new Map<Term, Set<Term>>();
  for (const { predicate, terms } of atoms)
    if (terms.length === 1) classes.set(terms[0]!, (classes.get(terms[0]!) ?? new Set<Term>()).add(predicate));
  return classes;
}

function objectsByField(settings: readonly Setting[]): [WritableField, Term[]][] {
  const objects = new Map<WritableField, Set<Term>>();
  for (const { field, object } of settings) objects.set(field, (objects.get(field) ?? new Set<Term>()).add(object));
  return [...objects].map(([field, terms]) => [field, [...terms]]);
}

function forbidden(reason: string): BeringError {
  return new BeringError('FORBIDDEN', `Nothing was changed. ${reason}.`);
}
