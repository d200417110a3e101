import { cached, runTool } from './cache.js';

/** The folder that Comunica is installed in. Its hundreds of packages stay out of the project's lock file. */
export function installComunica(): Promise<string> {
  const flags = ['--ignore-scripts', '--no-audit', '--no-fund'];
  return cached('comunica-4', (target: string): Promise<string> =>
    runTool('npm', ['install', '--prefix', target, ...flags, '@comunica/query-sparql@4']),
  );
}

/** The folder that Python's SPARQLWrapper is installed in. */
export function installSparqlWrapper(): Promise<string> {
  return cached('sparqlwrapper-2', (target: string): Promise<string> =>
    runTool('python3', ['-m', 'pip', 'install', '--quiet', '--target', target, 'SPARQLWrapper==2.*']),
  );
}
