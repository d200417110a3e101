import type { Term } from '../../logic/index.js';
import type { Visibility } from '../options.js';
import type { WriteOperation } from './policy.js';

/** A field that mutations can set: the values V of `predicate(object, V)`, or of its inverse. */
export interface WritableField {
  readonly name: string;
  readonly predicate: Term;
  readonly inverse: boolean;
  readonly many: boolean;
  readonly required: boolean;
  /** The class of its values, if it is a link. */
  readonly target: Term | undefined;
}

/** A type of the typed schema. */
export interface WritableClass {
  readonly type: Term;
  readonly fields: readonly WritableField[];
  /** The operations that each of its mutations may do, by name. */
  readonly mutations: ReadonlyMap<string, readonly WriteOperation[]>;
}

/** The write rights of a caller who is no admin. */
export interface WriteGrant {
  /** What it sees. */
  readonly visible: Visibility | undefined;
  /** The same, but always with `rows`. A role's policy bounds its rights even if another role sees everything. */
  readonly byRole: Visibility;
  readonly classes: readonly WritableClass[];
  /** The mutations that it has a right to. */
  readonly mutations: ReadonlySet<string>;
}
