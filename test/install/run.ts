// Installs the package outside the checkout, from `npm pack` and from a git URL, and uses each as a user would.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { spawnServer } from '../support/cli.js';
import { post } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';

const root = fileURLToPath(new URL('../..', import.meta.url));
const run = (cwd: string, command: string, ...args: string[]) =>
  execFileSync(command, args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] }).trim();
const PROGRAM = `import { openKnowledgeBase, type Answers } from 'bering';
const kb = await openKnowledgeBase('demo/bering.yaml');
const answers: Answers = await kb.ask('?(Y) :- year(codd70, Y)');
console.log(JSON.stringify(answers.records));
await kb.close();`;

const packs = scratch();
const tarball = join(packs, run(root, 'npm', 'pack', '--silent', '--pack-destination', packs));
for (const source of [tarball, `git+${pathToFileURL(root)}`]) {
  const folder = scratch({ 'package.json': '{ "type": "module" }', 'use.ts': PROGRAM });
  run(folder, 'npm', 'install', '--no-audit', '--no-fund', source, '@types/node@20');
  const server = await spawnServer(folder, ['demo', '--dir', 'demo'], {}, [join(folder, 'node_modules/.bin/bering')]);
  const query = '{ paper(id: "codd70") { year authors { name } subjects { label } } }';
  const { data, errors } = await post(server.url, query);
  assert.equal(errors, undefined);
  assert.ok(data.paper.year === 1970 && data.paper.authors.length === 1 && data.paper.subjects.length > 1);
  assert.match(await (await fetch(server.url)).text(), /<title>Bering/);
  assert.equal(await server.stop(), 0);
  run(folder, join(root, 'node_modules/.bin/tsc'), '--strict', '--module', 'nodenext', '--target', 'es2023', 'use.ts');
  assert.equal(run(folder, process.execPath, 'use.js'), '[{"Y":1970}]');
  console.log(`Installed from ${source}: the demo and the library answer.`);
}
