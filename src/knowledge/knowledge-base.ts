import { EventEmitter } from 'node:events';
import { Federation, type PendingChange } from '../federation/index.js';
import { parsePredicate, type ReadOptions } from '../formats/index.js';
import { BeringError, type Limits, type Prefixes } from '../logic/index.js';
import type { MemoryBudget } from '../query/index.js';
import { Deadline, type WriteCounts } from '../store/index.js';
import type { SharedText } from '../store/shared-text.js';
import { readAtoms, type AtomsInput } from './atom-input.js';
import {
  readIdentity,
  restoreBackup,
  saveBackup,
  writeIdentity,
  type BackupSummary,
  type Head,
  type RestoreOptions,
} from './backup/index.js';
import { Changes, type AtomChange } from './changes.js';
import { Dashboards } from './dashboards/index.js';
import { Dependencies } from './dependencies.js';
import { QueryApi } from './query-api.js';
import { exportAtoms, type ExportFormat } from './export.js';
import { listPredicates, listStores, type PredicateInfo, type StoreInfo } from './inventory.js';
import { RoleContexts, PROCESS_MEMORY, type TransactionOptions } from './role-contexts.js';
import { loadFiles, type LoadOptions, type LoadReport } from './load.js';
import type { KnowledgeOptions, Visibility } from './options.js';
import { StatementCache, within } from './statement-cache.js';
import type { ReadTransaction } from './read-transaction.js';
import { openRuleStorage, type RuleStorage } from './rule-file.js';
import { Rulebook, type RuleChange, type RuleEntry } from './rulebook.js';
import { readUpload, type UploadOptions, type UploadReport } from './upload.js';
import { refuseNewViolations } from './violations.js';
import { isVisible } from './visible-theory.js';

export type { AtomChange };

/** One logical knowledge base over many stores: ask, change, load. Each question reads the atoms as they are then. */
export class KnowledgeBase extends QueryApi {
  /** `rules` fires when the rules have changed. Changes of atoms are the federation's `commit`. */
  readonly events: EventEmitter<{ rules: [] }> = new EventEmitter<{ rules: [] }>().setMaxListeners(0);
  readonly prefixes: Prefixes;
  readonly limits: Limits;
  readonly dependencies: Dependencies;
  readonly changes: Changes;
  private closing: Promise<void> | undefined;

  private constructor(
    federation: Federation,
    options: KnowledgeOptions,
    private readonly storage: RuleStorage,
    private roleContexts: RoleContexts,
    readonly dashboards: Dashboards,
  ) {
    super(federation, options, new StatementCache(options.prefixes, options.limits), (work) =>
      this.roleContexts.using({}, work),
    );
    this.prefixes = options.prefixes;
    this.limits = options.limits;
    this.dependencies = new Dependencies(options.dependencies);
    this.changes = new Changes(() => this.roleContexts, this.dependencies, federation, this.limits);
    // Only scratch data is at stake if the old role contexts cannot be freed.
    federation.events.on('rules', (texts) => void this.adopt(this.roleContextsFor(texts)).catch(() => undefined));
  }

  /** `shared` is where replicas keep their dashboards. */
  static async open(options: KnowledgeOptions, shared?: SharedText): Promise<KnowledgeBase> {
    const federation = await Federation.open(options);
    try {
      const storage = await openRuleStorage(federation, options.dataDir);
      const roleContexts = new RoleContexts(Rulebook.of(options.theory, await storage.read()), federation, options);
      return new KnowledgeBase(
        federation,
        options,
        storage,
        roleContexts,
        await Dashboards.open(options.dataDir, shared),
      );
    } catch (error) {
      await federation.close();
      throw error;
    }
  }

  /** What was left out of the config's files. */
  get warnings(): readonly string[] {
    return this.options.warnings;
  }

  /** One consistent view, which must be closed. */
  read(options?: TransactionOptions): ReadTransaction {
    return this.roleContexts.read(options);
  }

  /** An account for memory that a request holds outside a transaction. It must be closed. */
  newBudget(): MemoryBudget {
    return PROCESS_MEMORY.child(this.limits.maxMemoryMb);
  }

  /** For asking several things of one transaction. */
  within(transaction: ReadTransaction): QueryApi {
    return new QueryApi(this.federation, this.options, this.statementCache, async (work) => work(transaction));
  }

  stores(visible?: Visibility): StoreInfo[] {
    return listStores(this.federation, this.roleContexts.of(visible));
  }

  predicates(visible?: Visibility): PredicateInfo[] {
    return listPredicates(this.federation, this.roleContexts.of(visible));
  }

  rules(visible?: Visibility): RuleEntry[] {
    const { rules, constraints } = this.roleContexts.of(visible).theory;
    const inForce = new Set([...rules, ...constraints]);
    return this.roleContexts.rulebook.entries.filter(({ clause }) => inForce.has(clause));
  }

  /** Whether the query's text names no predicate that is hidden. */
  mayShow(query: string, visible?: Visibility): boolean {
    try {
      return !visible || this.statementCache.compile(query, undefined).atoms.every((atom) => isVisible(atom, visible));
    } catch {
      // What cannot be read may name anything.
      return false;
    }
  }

  addAtoms(input: AtomsInput, deadline: Deadline = new Deadline(this.limits.timeoutMs)): Promise<WriteCounts> {
    return this.changes.withMemoryFor(input, () =>
      this.changes.state({ add: readAtoms(input, 'add', this.prefixes, this.limits), remove: [] }, deadline),
    );
  }

  removeAtoms(input: AtomsInput, deadline: Deadline = new Deadline(this.limits.timeoutMs)): Promise<WriteCounts> {
    return this.changes.withMemoryFor(input, () =>
      this.changes.state({ add: [], remove: readAtoms(input, 'remove', this.prefixes, this.limits) }, deadline),
    );
  }

  /** Makes a change whole or not at all. No other change comes between `prepare` and the write. */
  change(
    prepare: (transaction: ReadTransaction) => Promise<AtomChange>,
    deadline: Deadline = new Deadline(this.limits.timeoutMs),
  ): Promise<WriteCounts> {
    return this.changes.once(prepare, deadline);
  }

  /** The changes that wait in the journal for a store. */
  pending(): PendingChange[] {
    return this.federation.writer.unfinished.list();
  }

  /** Undoes the pending change with this id, or all of them, in every store. Gives them as they were. */
  abandonPending(id?: string, deadline: Deadline = new Deadline(this.limits.timeoutMs)): Promise<PendingChange[]> {
    return this.federation.writer.abandon(id, deadline);
  }

  /** Adds and removes rules and constraints, for good. It is refused if the atoms would then break a constraint. */
  changeRules(
    change: RuleChange & { readonly strict?: boolean },
    deadline: Deadline = new Deadline(this.limits.timeoutMs),
  ): Promise<WriteCounts> {
    return this.federation.writer.exclusively(async () => {
      const before = this.roleContexts;
      const gone =
        change.strict && change.removeIds?.find((id) => !before.rulebook.entries.some((one) => one.id === id));
      if (typeof gone === 'string')
        throw new BeringError('CONFLICT', `No rule has the id "${gone}". Nothing was changed.`);
      const { next, ...counts } = before.rulebook.changed(change, this.prefixes, this.limits);
      if (!counts.added && !counts.removed) return counts;
      const after = new RoleContexts(next, this.federation, this.options);
      try {
        await before.using({ deadline }, (old) =>
          after.using({ deadline }, (tried) => refuseNewViolations(old, tried)),
        );
        await this.storage.write(next.added.map(({ text }) => text));
      } catch (error) {
        await after.release();
        throw error;
      }
      await this.adopt(after);
      return counts;
    }, deadline);
  }

  /** Streams files of any size into their stores. Unlike a change it is not atomic, and constraints are not checked. */
  async load(files: readonly string[], options: LoadOptions = {}): Promise<LoadReport[]> {
    const { onProgress, onLoaded, ...rest } = options;
    return loadFiles(files, { onProgress, onLoaded }, this.readOptions(rest), this.federation);
  }

  /** Adds a file's atoms as one change. `name` tells its format. `how` is the options, or just a table's predicate. */
  async addFile(path: string, name: string, how?: string | UploadOptions, deadline?: Deadline): Promise<UploadReport> {
    const options = { ...this.readOptions(typeof how === 'string' ? { predicate: how } : (how ?? {})), name };
    return this.roleContexts.using({ deadline }, async (transaction) => {
      const { atoms, warnings } = await readUpload(path, options, transaction);
      const { added } = await this.changes.state({ add: atoms, remove: [] }, transaction.deadline);
      return { read: atoms.length, added, warnings };
    });
  }

  /** All stated atoms as text, from one version. It has no time limit unless it is given one. */
  async *export(
    format: ExportFormat = 'dlgp',
    options: TransactionOptions & { onWarning?: (message: string) => void; blankNodes?: boolean | undefined } = {},
  ): AsyncIterable<string> {
    await this.federation.catchUp();
    const transaction = this.read({ visible: options.visible, deadline: options.deadline ?? new Deadline() });
    try {
      yield* exportAtoms(format, transaction, this.federation, options.blankNodes);
      for (const warning of transaction.warnings) options.onWarning?.(warning);
    } finally {
      transaction.close();
    }
  }

  /** The managed atoms, the added rules, the dashboards and the journal, as the lines of a backup before it is gzipped. */
  async *backup(deadline: Deadline = new Deadline()): AsyncIterable<string> {
    const dashboards = await this.dashboards.stored();
    const describe = (): Head => ({
      made: new Date().toISOString(),
      rules: this.roleContexts.rulebook.added.map(({ text }) => text),
      identity: readIdentity(this.options.dataDir),
      dashboards,
    });
    yield* saveBackup(this.federation, describe, deadline);
  }

  /** Nothing else may use this knowledge base meanwhile. */
  restore(file: string, options: RestoreOptions = {}): Promise<BackupSummary> {
    const prepare = async ({ rules, identity, dashboards }: Head): Promise<() => Promise<void>> => {
      await this.roleContextsFor(rules).release();
      const restoreDashboards = await this.dashboards.prepareRestore(dashboards, options.replace ?? false);
      return async (): Promise<void> => {
        if (identity !== undefined) writeIdentity(this.options.dataDir, identity);
        await restoreDashboards();
        await this.storage.write(rules);
        await this.adopt(this.roleContextsFor(rules));
      };
    };
    const hasRules = (): boolean => this.roleContexts.rulebook.added.length > 0;
    return restoreBackup(file, this.federation, { hasRules, prepare }, options);
  }

  /** Waits for the change under way. */
  close(): Promise<void> {
    return (this.closing ??= this.federation
      .close()
      .finally(() => Promise.all([this.roleContexts.release(), this.dashboards.close()])));
  }

  private roleContextsFor(addedRules: readonly string[]): RoleContexts {
    return new RoleContexts(Rulebook.of(this.options.theory, addedRules), this.federation, this.options);
  }

  private adopt(roleContexts: RoleContexts): Promise<void> {
    const before = this.roleContexts;
    this.roleContexts = roleContexts;
    this.events.emit('rules');
    return before.release();
  }

  private readOptions({ predicate, ...options }: UploadOptions): ReadOptions {
    const { prefixes, limits } = this;
    const name = predicate === undefined ? undefined : within('predicate', () => parsePredicate(predicate, prefixes));
    return { ...options, prefixes, limits, contexts: this.options.contexts, predicate: name };
  }
}
