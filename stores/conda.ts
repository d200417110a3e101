import { join } from 'node:path';
import { cached, runTool } from './cache.js';

/** The folder with the programs of a conda-forge package, such as `mysql-server=9.6`. */
export async function condaPrograms(spec: string): Promise<string> {
  const folder = await cached(spec.replace('=', '-'), (draft: string): Promise<string> => {
    console.error(`Fetching ${spec} from conda-forge; this happens once.`);
    return runTool('micromamba', ['create', '-y', '-q', '-p', join(draft, 'env'), '-c', 'conda-forge', spec]);
  });
  return join(folder, 'env', 'bin');
}
