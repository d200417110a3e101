import { createHash, randomBytes } from 'node:crypto';
import { BeringError, badInput } from '../../logic/index.js';
import type { SharedText } from '../../store/shared-text.js';
import { dashboardFile } from './file.js';
import { checkedContent, readDashboards, writeDashboards, type StoredDashboard } from './format.js';

export { storedDashboard, type DashboardTile, type StoredDashboard, type Summary } from './format.js';

const MOST_DASHBOARDS = 200;

export interface Dashboard extends StoredDashboard {
  /** Changes with the content. */
  readonly revision: string;
}

export interface DashboardRef {
  readonly id?: string | null | undefined;
  /** If given, the change is refused unless the dashboard is still as it was then. */
  readonly revision?: string | null | undefined;
}

/** The named dashboards, in the order in which they were made. */
export class Dashboards {
  private last: { text: string | undefined; dashboards: readonly Dashboard[] } = { text: undefined, dashboards: [] };

  private constructor(private readonly storage: SharedText) {}

  /** `shared` is where replicas keep theirs. */
  static async open(dataDir: string, shared: SharedText | undefined): Promise<Dashboards> {
    const own = new Dashboards(dashboardFile(dataDir));
    if (!shared) return own;
    if ((await own.list()).length)
      throw badInput(
        `${dataDir} holds dashboards that replicas would not see. Take a backup without "replicas" in the config, and restore it with a new dataDir.`,
      );
    return new Dashboards(shared);
  }

  async list(): Promise<readonly Dashboard[]> {
    return this.parsed((await this.storage.read()).text);
  }

  /** Without an id it makes a new one. */
  async save({ id, revision }: DashboardRef, input: { name: unknown; tiles: unknown }): Promise<Dashboard> {
    const saved = withRevision({ id: id ?? randomBytes(6).toString('hex'), ...checkedContent(input) });
    await this.change((all) => {
      const old = all.find((one) => one.id === id);
      if (!old && typeof id === 'string') throw conflict('This dashboard has been removed, or never was');
      if (old && old.revision !== saved.revision) requireRevision(old, revision);
      if (all.some((one) => one !== old && one.name.toLowerCase() === saved.name.toLowerCase()))
        throw badInput(`There is a dashboard called "${saved.name}" already`);
      if (old) return all.map((one) => (one === old ? saved : one));
      if (all.length >= MOST_DASHBOARDS)
        throw new BeringError('LIMIT_EXCEEDED', `A gateway keeps at most ${MOST_DASHBOARDS} dashboards`);
      return [...all, saved];
    });
    return saved;
  }

  /** False if there was none. */
  async remove({ id, revision }: DashboardRef): Promise<boolean> {
    let old: Dashboard | undefined;
    await this.change((all) => {
      old = all.find((one) => one.id === id);
      if (old) requireRevision(old, revision);
      return all.filter((one) => one !== old);
    });
    return old !== undefined;
  }

  async stored(): Promise<StoredDashboard[]> {
    return (await this.list()).map(withoutRevision);
  }

  /** Throws if dashboards would be lost unasked. A backup from before there were any leaves those that are here. */
  async prepareRestore(
    dashboards: readonly StoredDashboard[] | undefined,
    replace: boolean,
  ): Promise<() => Promise<void>> {
    if (!dashboards || (!dashboards.length && !replace)) return async (): Promise<void> => undefined;
    const text = writeDashboards(dashboards);
    const here = replace ? [] : await this.stored();
    // They are equal when a restore that was cut off is run again.
    if (here.length && writeDashboards(here) !== text)
      throw badInput('There are dashboards. Nothing was changed. To put the backup in their place, use --replace.');
    return async (): Promise<void> => {
      while (!(await this.storage.replace((await this.storage.read()).version, text)));
    };
  }

  close(): Promise<void> {
    return this.storage.close();
  }

  /** Starts again if another change came between its reading and its writing. */
  private async change(edit: (all: readonly Dashboard[]) => readonly Dashboard[]): Promise<void> {
    for (;;) {
      const { version, text } = await this.storage.read();
      if (await this.storage.replace(version, writeDashboards(edit(this.parsed(text)).map(withoutRevision)))) return;
    }
  }

  private parsed(text: string | undefined): readonly Dashboard[] {
    if (text !== this.last.text) this.last = { text, dashboards: readDashboards(text).map(withRevision) };
    return this.last.dashboards;
  }
}

function withRevision({ id, name, tiles }: StoredDashboard): Dashboard {
  const digest = createHash('sha256').update(JSON.stringify([name, tiles]));
  return { id, name, tiles, revision: digest.digest('hex').slice(0, 16) };
}

function withoutRevision({ id, name, tiles }: Dashboard): StoredDashboard {
  return { id, name, tiles };
}

function requireRevision(dashboard: Dashboard, revision: DashboardRef['revision']): void {
  if ((revision ?? dashboard.revision) !== dashboard.revision)
    throw conflict(`The dashboard "${dashboard.name}" has been changed by someone else`);
}

function conflict(reason: string): BeringError {
  return new BeringError('CONFLICT', `${reason}. Nothing was changed.`);
}
