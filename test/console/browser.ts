import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { after, afterEach, before, beforeEach } from 'node:test';
import { fileURLToPath } from 'node:url';
import { chromium, type Browser, type Locator, type Page } from 'playwright-core';
import { ADMIN_TOKEN } from '../support/gateway.js';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];

function findChromium() {
  const folders = (process.env['PATH'] ?? '').split(delimiter);
  return (
    process.env['CHROMIUM'] || folders.flatMap((folder) => NAMES.map((name) => join(folder, name))).find(existsSync)
  );
}

/** Why the browser tests cannot run, or false. With CI set, a missing browser is a failure. */
export function reasonToSkip() {
  if (findChromium()) return false;
  const reason = 'NOT TESTED: the console needs Chromium on PATH, or its path in CHROMIUM';
  if (process.env['CI']) throw new Error(reason);
  console.error(`\n!!! ${reason}\n`);
  return reason;
}

export const inProject = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

type Scope = Page | Locator;

/** Gives each test of a suite a page of a new profile, and the words for what a person does with it. */
export function useChromium(origin: () => string) {
  let browser: Browser;
  let faults: string[];

  /** Anything that it asks of another origin is stopped, and fails the test. So does an error in its scripts. */
  async function newPage() {
    const context = await browser.newContext({ viewport: { width: 1200, height: 900 } });
    context.setDefaultTimeout(60_000);
    await context.route(
      (url) => url.origin !== origin(),
      (route) => (faults.push(`asked for ${route.request().url()}`), route.abort()),
    );
    context.on('weberror', (error) => faults.push(error.error().message));
    context.on('console', (message) => /Content Security Policy/.test(message.text()) && faults.push(message.text()));
    return context.newPage();
  }
  const ui = {
    page: undefined as unknown as Page,
    newPage,
    button: (name: string, within: Scope = ui.page) => within.getByRole('button', { name, exact: true }),
    link: (name: string, within: Scope = ui.page) => within.getByRole('link', { name, exact: true }),
    region: (name: string, on = ui.page) => on.getByRole('region', { name, exact: true }),
    editor: (name: string) => ui.page.getByRole('textbox', { name, exact: true }),
    field: (name: string, within: Scope = ui.page) => within.getByLabel(name, { exact: true }),
    tab: (name: string) => ui.page.getByRole('tab', { name }).click(),
    shows: (text: string | RegExp, within: Scope = ui.page) => within.getByText(text).first().waitFor(),
    open: (route: string, on = ui.page) => on.goto(`${origin()}/#/${route}`),
    isLive: () => ui.page.getByText('Live', { exact: true }).waitFor(),
    /** Picks from each list, by its label and the words of the option. */
    async choose(choices: Record<string, string>) {
      for (const [name, label] of Object.entries(choices)) await ui.field(name).selectOption({ label });
    },
    async signIn(token = ADMIN_TOKEN) {
      await ui.button('Sign in', ui.page.getByRole('banner')).click();
      await ui.field('Token', ui.page.getByRole('dialog')).fill(token);
      await ui.page.keyboard.press('Enter');
    },
    async openAsAdmin(route: string) {
      await ui.open(route);
      await ui.signIn();
      await ui.button('Sign out').waitFor();
    },
    async run(query: string) {
      await ui.open('query');
      await ui.editor('Query').fill(query);
      await ui.editor('Query').press('ControlOrMeta+Enter');
    },
    async buildTile(title: string, choices: Record<string, string>, more?: () => Promise<unknown>) {
      await ui.button('New tile').click();
      await ui.choose(choices);
      await more?.();
      await ui.field('Title').fill(title);
      await ui.button('Add tile').click();
      await ui.region(title).waitFor();
    },
    /** The cells of a table's rows, or the labels and figures of a chart. */
    figures: (within: Locator): Promise<string[][]> =>
      within.evaluate((element: any) => {
        const drawn = element.querySelector('.drawing [role=img]')?.ariaLabel.replace(/^.*?chart\. /, '');
        if (drawn) return drawn.split('; ').map((point: string) => point.split(': '));
        return [...element.querySelectorAll('tbody tr, .bars > div')].map((row) =>
          [...row.children].map((cell) => cell.textContent),
        );
      }),
  };

  before(async () => {
    // The whole suite has built it already.
    if (!process.env['BERING_TEST_BUILT'])
      execFileSync(process.execPath, [inProject('scripts/build-console.js'), inProject('dist/console')]);
    browser = await chromium.launch({ executablePath: findChromium(), args: ['--disable-gpu', '--disable-quic'] });
  });
  beforeEach(async () => {
    faults = [];
    ui.page = await newPage();
  });
  afterEach(async () => {
    for (const context of browser.contexts()) await context.close();
    assert.deepEqual(faults, []);
  });
  after(() => browser.close());
  return ui;
}
