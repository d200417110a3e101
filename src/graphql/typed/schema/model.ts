import type { EnumTypeDefinitionNode, FieldDefinitionNode, ObjectTypeDefinitionNode } from 'graphql';
import type { Body, Place, Term, Variable } from '../../../logic/index.js';
import type { Scalar } from './scalars.js';

/** The object that a field or a list is about. */
export const SELF: Variable = 'Self';
/** A field's value. */
export const VALUE: Variable = 'Value';
/** The object that a nested list hangs from. */
export const PARENT: Variable = 'Parent';

/** What the user's SDL says, checked. */
export interface Model {
  readonly types: readonly ClassType[];
  readonly enums: readonly EnumTypeDefinitionNode[];
  /** Whether the core fields are part of the Apollo subgraph. */
  readonly sharesCore: boolean;
}

export interface ClassType {
  readonly name: string;
  readonly predicate: Term;
  /** What its ids start with, so that a bare key can stand for one. */
  readonly idPrefix?: string | undefined;
  readonly fields: ReadonlyMap<string, Field>;
  /** Whether it gets no mutations. */
  readonly readOnly?: boolean;
  readonly node: ObjectTypeDefinitionNode;
  readonly place: Place;
}

interface FieldBase {
  readonly name: string;
  readonly owner: ClassType;
  readonly many: boolean;
  readonly required: boolean;
  /** Whether no two objects have the same value. */
  readonly isUnique: boolean;
  readonly node: FieldDefinitionNode;
  readonly place: Place;
}

/** Where a field's values come from. */
export interface Origin {
  /** Relates SELF to VALUE. For a link it also asks that the value is in the target's class. */
  readonly body: Body;
  /** Undefined for a derived field, which cannot be written. */
  readonly property: { readonly predicate: Term; readonly inverse: boolean } | undefined;
}

export interface IdField extends FieldBase {
  readonly kind: 'id';
  readonly scalar: Scalar;
}

export interface ScalarField extends FieldBase, Origin {
  readonly kind: 'scalar';
  readonly scalar: Scalar;
}

export interface LinkField extends FieldBase, Origin {
  readonly kind: 'link';
  readonly target: ClassType;
}

export type Field = IdField | ScalarField | LinkField;

/** A coerced GraphQL input object. */
export type Input = Readonly<Record<string, unknown>>;

/** The whole id, given that or just the key. */
export function wholeId({ idPrefix }: ClassType, id: string): string {
  return idPrefix === undefined || id.includes(':') ? id : idPrefix + id;
}

export function labelOf(field: Field): string {
  return `${field.owner.name}.${field.name}`;
}

/** The fields that atoms stand behind, which is all but the id. */
export function relationsOf(type: ClassType): (ScalarField | LinkField)[] {
  return [...type.fields.values()].filter((field) => field.kind !== 'id');
}
