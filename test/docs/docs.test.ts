import assert from 'node:assert/strict';
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { configShape } from '../../src/app/config/shape.js';
import { prepareDemo } from '../../src/tools/demo-folder.js';
import { DEFAULT_LIMITS } from '../../src/logic/index.js';
import { startGateway } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';

const root = fileURLToPath(new URL('../..', import.meta.url));
const read = (page: string) => readFileSync(join(root, page), 'utf8');
const PAGES = [
  'README.md',
  ...readdirSync(join(root, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];

test('every link leads to a file and a heading, and the README lists every page', () => {
  const anchorOf = (heading: string) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .trim()
      .replaceAll(' ', '-');
  for (const page of PAGES) {
    for (const [link, path, anchor] of read(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)/g)) {
      const target = path ? join(dirname(page), path) : page;
      assert.ok(existsSync(join(root, target)), `${page}: ${link}`);
      if (anchor)
        assert.ok(
          read(target)
            .match(/^#+ .*/gm)!
            .map(anchorOf)
            .includes(anchor),
          `${page}: ${link}`,
        );
    }
    if (page !== 'README.md') assert.ok(read('README.md').includes(`(${page})`), page);
  }
});

test('every config key and limit is documented', () => {
  for (const key of Object.keys(configShape.shape)) assert.ok(read('docs/config.md').includes(`\`${key}`), key);
  for (const key of Object.keys(DEFAULT_LIMITS)) assert.ok(read('docs/limits.md').includes(`\`${key}\``), key);
});

test('the examples of the README and the core API run on the demo', async (t) => {
  const gateway = await startGateway(dirname(await prepareDemo(scratch(), false, {})));
  t.after(() => gateway.close());
  const examples = [...(read('README.md') + read('docs/api.md')).matchAll(/```graphql\n(.*?)```/gs)];
  assert.ok(examples.length >= 4);
  for (const [, example] of examples) {
    const { data, errors, extensions } = await gateway.request(example!, {}, { admin: true });
    assert.deepEqual([errors, extensions], [undefined, undefined], example);
    assert.doesNotMatch(
      JSON.stringify(data),
      /"(nodes|records|atoms)":\[\]|"(added|removed)":0|"(check|entails)":false/,
      example,
    );
  }
});
