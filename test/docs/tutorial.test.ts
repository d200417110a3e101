import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { chmodSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from '../../stores/server.js';
import { inProject, reasonToSkip, useChromium } from '../console/browser.js';
import { eventually } from '../live/clients.js';
import { CLI } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

const END = 'end of the block';

function lackingTool() {
  const tool = ['bash', 'curl', 'sqlite3'].find((name) => spawnSync(name, ['--version']).error);
  if (tool && process.env['CI']) throw new Error(`The tutorial needs ${tool}`);
  if (tool) console.error(`\n!!! NOT TESTED: the tutorial needs ${tool}\n`);
  return tool !== undefined;
}

/** One shell in an empty folder, which ends at the first command that fails. */
function openShell() {
  const bin = scratch({
    bering: `#!/bin/sh\nexec ${[process.execPath, ...CLI].map((word) => `'${word}'`).join(' ')} "$@"\n`,
  });
  chmodSync(join(bin, 'bering'), 0o755);
  const env = { ...process.env, PATH: `${bin}${delimiter}${process.env['PATH']}`, no_proxy: '127.0.0.1' };
  const shell = spawn('bash', ['-e'], { cwd: scratch(), env });
  let [output, errors] = ['', ''];
  shell.stdout.on('data', (chunk) => (output += chunk));
  shell.stderr.on('data', (chunk) => (errors += chunk));
  shell.stdin.on('error', () => undefined).write(`trap 'cat gateway.log >&2; kill $(jobs -p)' EXIT\n`);
  return {
    async run(commands: string) {
      output = '';
      shell.stdin.write(`${commands}\necho '${END}'\n`);
      while (!output.includes(END) && shell.exitCode === null) await sleep(20);
      assert.equal(shell.exitCode, null, `${commands}\n${errors}`);
      return output.replace(END, '');
    },
    close: () => void shell.stdin.end(),
  };
}

const port = await freePort();

describe('the tutorial', { skip: lackingTool() || reasonToSkip() }, () => {
  const ui = useChromium(() => `http://127.0.0.1:${port}`);
  const text = readFileSync(inProject('docs/tutorial.md'), 'utf8').replaceAll('4000', String(port));
  const bars = () => ui.figures(ui.page.locator('.tile'));

  async function followClicks() {
    const [token, name, Type, Measure, Of, link, field] = [
      ...text
        .match(/^\d\. .*/gm)!
        .join()
        .matchAll(/`(.*?)`/g),
    ].map(([, words]) => words!);
    await ui.open('');
    await ui.page.getByLabel('Token').fill(token!);
    await ui.page.keyboard.press('Enter');
    await ui.button('New dashboard').click();
    await ui.field('Name').fill(name!);
    await ui.button('Save').click();
    await ui.page.getByRole('heading', { name }).waitFor();
    await ui.button('New tile').click();
    await ui.choose({ Type: Type!, Measure: Measure!, Of: Of!, 'Group by': link!, 'Group by: customer': field! });
    await ui.button('Add tile').click();
    await eventually(
      bars,
      [...text.matchAll(/^\| (\w+) \| (\d+) \|$/gm)].map(([, ...cells]) => cells),
    );
  }

  it('runs as it is written, and gives what it shows', async (t) => {
    const shell = openShell();
    t.after(shell.close);
    const blocks = [...text.matchAll(/```sh\n(.*?)```(?:\s*```(?:json|text)\n(.*?)```)?/gs)];
    assert.equal(2 * blocks.flatMap(([, ...parts]) => parts.filter(Boolean)).length, text.match(/^```/gm)!.length);
    for (const [, commands, shown] of blocks) {
      const isWatched = commands!.includes('INSERT INTO purchase VALUES (6');
      if (isWatched) await followClicks();
      const output = await shell.run(commands!);
      if (shown) assert.equal(output.replace(/\s/g, ''), shown.replace(/\s/g, ''), commands);
      if (isWatched) await eventually(async () => (await bars())[0], ['Ann', '550']);
    }
  });
});
