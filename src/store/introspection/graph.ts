import type { ValueType } from './values.js';

export interface Property extends ValueType {
  readonly name: string;
  /** Whether it is a list in some places and a single value in others. */
  readonly isSometimesList: boolean;
  /** Whether a constraint keeps two from having the same value. */
  readonly isUnique: boolean;
}

/** The labels of two nodes that a relationship joins. */
export interface Connection {
  readonly from: string;
  readonly to: string;
  /** Whether every such relationship from the one label ends at the other. */
  readonly isAlways: boolean;
}

export interface GraphShape {
  readonly labels: readonly { readonly name: string; readonly properties: readonly Property[] }[];
  readonly relationships: readonly {
    readonly name: string;
    readonly properties: readonly Property[];
    readonly connections: readonly Connection[];
  }[];
}
