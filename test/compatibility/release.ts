import assert from 'node:assert/strict';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { releasedBuild } from '../../stores/release.js';
import { ServerMissing } from '../../stores/server.js';
import { CLI, bering, spawnServer } from '../support/cli.js';
import { post } from '../support/gateway.js';

export let skip: string | false = false;

export const releaseFolder = await releasedBuild().catch((error: unknown) => {
  if (!(error instanceof ServerMissing) || process.env['CI']) throw error;
  console.error(`\n!!! ${(skip = `NOT TESTED: the released commit cannot be had here: ${error.message}`)}\n`);
  return '';
});

function commandLine(entry: string[]) {
  return {
    async run(cwd: string, args: string[], env: Record<string, string> = {}) {
      const { status, stdout, stderr } = await bering(cwd, args, env, entry);
      assert.equal(status, 0, stdout + stderr);
      return stdout;
    },
    /** Serves the project for the length of the work. */
    async serving<T>(cwd: string, work: (client: Client) => Promise<T>, env: Record<string, string> = {}) {
      const server = await spawnServer(cwd, ['serve'], env, entry);
      try {
        return await work(clientOf(server.url));
      } finally {
        await server.stop();
      }
    },
  };
}

export type Client = ReturnType<typeof clientOf>;

function clientOf(url: string) {
  return {
    url,
    async data(query: string, variables?: object) {
      const { data, errors } = await post(url, query, variables, { admin: true });
      assert.equal(errors, undefined, JSON.stringify(errors));
      return data;
    },
  };
}

export const released = commandLine([join(releaseFolder, 'dist/cli/main.js')]);
export const current = commandLine(CLI);

/** One of the release's own modules, by its path under `src` without the ending. */
export function releasedModule(path: string) {
  return import(pathToFileURL(join(releaseFolder, 'dist', `${path}.js`)).href);
}
