import type { FederationOptions } from '../federation/index.js';
import type { ReadOptions } from '../formats/index.js';
import type { Terminology } from '../logic/description.js';
import type { Limits, Prefixes, Term, Theory } from '../logic/index.js';
import type { Store } from '../store/index.js';
import type { RowAccess } from './policies/policy.js';

export interface KnowledgeOptions extends FederationOptions {
  /** The standard prefixes and the config's. */
  readonly prefixes: Prefixes;
  readonly limits: Limits;
  /** From the config's files. Mutations add to it. */
  readonly theory: Theory;
  /** What the stored data is declared to satisfy. */
  readonly dependencies: Theory;
  readonly terminology: Terminology;
  /** What was left out of those files. */
  readonly warnings: readonly string[];
  readonly contexts?: ReadOptions['contexts'];
  /** False keeps queries to enumerate and check, unless they name another method. */
  readonly pushDown?: boolean;
  /** Opens an empty store for derived atoms. Without it they stay in memory. */
  readonly openDiskStore?: (() => Promise<Store>) | undefined;
}

/** Which predicate names a role may see. Keep one object for each role: what is derived for it is cached by that. */
export interface Visibility {
  (name: Term): boolean;
  /** With it, members that row policies hide do not exist either, and caches go by its `security` in place of this object. */
  readonly rows?: RowAccess | undefined;
}
