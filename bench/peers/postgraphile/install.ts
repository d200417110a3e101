import { execFileSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { cached, runTool } from '../../../stores/cache.js';

/** The Node and the script that run PostGraphile. It needs Node 22, which is fetched from conda-forge if this one is older. */
export async function postgraphileCommand(): Promise<[node: string, script: string]> {
  const fetchNode = (folder: string): Promise<string> =>
    runTool('micromamba', ['create', '-y', '-p', join(folder, 'env'), '-c', 'conda-forge', 'nodejs=22']);
  const node =
    parseInt(process.versions.node) >= 22 ? process.execPath : join(await cached('node-22', fetchNode), 'env/bin/node');
  const folder = await cached('postgraphile-5.1.5', async (into) => {
    cpSync(new URL('package.json', import.meta.url), join(into, 'package.json'));
    const env = { ...process.env, PATH: `${process.env['PATH']}${delimiter}${dirname(node)}` };
    execFileSync('npm', ['install', '--no-audit', '--no-fund', '--loglevel=error'], {
      cwd: into,
      env,
      stdio: ['ignore', 2, 2],
    });
  });
  cpSync(new URL('server.js', import.meta.url), join(folder, 'server.js'));
  return [node, join(folder, 'server.js')];
}
