import type { Deadline } from '../../store/index.js';

/** Hands a value to the driver and returns the SQL that stands for it. Calls must follow the order of the text. */
export type Bind = (value: unknown) => string;

/** A statement, written once a driver says how it takes values. */
export type Sql = (bind: Bind) => string;

/** Runs short statements on our own tables. */
export interface Session {
  /** In place of `Database.pageRows`, where a long statement keeps nobody waiting. */
  readonly pageRows?: number;
  /** The result as `width` columns of safe integers or text. */
  columns<Columns extends unknown[][] = number[][]>(width: number, sql: Sql): Promise<Columns>;
  /** For a database that holds the thread: like `columns`, but gives up on a statement with a `watch` that takes long. */
  briefly?(width: number, sql: Sql): Promise<number[][] | undefined>;
  /** Returns how many rows changed. */
  run(sql: Sql): Promise<number>;
}

/** What the managed tables need of a database. */
export interface Database {
  /** Whether another process may write to the tables. */
  readonly shared: boolean;
  /** The most rows that one short statement should touch. */
  readonly pageRows: number;
  /** Microseconds that the shortest statement takes. */
  readonly callCost: number;
  session(deadline: Deadline): Session;
  /**
   * Runs the work, which changes up to so many atoms, as one durable transaction while no other process writes.
   * Tables must be made before any row changes.
   */
  transaction<T>(work: (session: Session) => Promise<T>, atoms: number): Promise<T>;
}
