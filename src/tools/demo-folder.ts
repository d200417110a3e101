import { cpSync, existsSync, mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseDocument } from 'yaml';
import { badInput } from '../logic/index.js';
import { readConfig } from '../app/config/index.js';
import { withKnowledgeBase } from '../app/open.js';

const BUNDLED = fileURLToPath(new URL('../../stores/demo', import.meta.url));
/** Marks a folder as the demo's, and says how far its set-up got. */
const MARK = '.demo';

export function defaultDemoFolder(onNeo4j: boolean): string {
  const root = process.env['XDG_DATA_HOME'] || join(homedir(), '.local', 'share');
  return join(root, 'bering', onNeo4j ? 'demo-neo4j' : 'demo');
}

/** Copies and loads the example the first time; after that the folder is the user's. Returns its config file. */
export async function prepareDemo(folder: string, onNeo4j: boolean, env: NodeJS.ProcessEnv): Promise<string> {
  const [mark, file] = [join(folder, MARK), join(folder, 'bering.yaml')];
  mkdirSync(folder, { recursive: true });
  if (!existsSync(mark) && readdirSync(folder).length)
    throw badInput(`${folder} holds other files. Give the demo an empty folder with --dir.`);
  if (existsSync(mark) && readFileSync(mark, 'utf8') === 'loaded') return file;
  writeFileSync(mark, 'started');
  cpSync(BUNDLED, folder, { recursive: true });
  if (onNeo4j) writeFileSync(file, withGraphInNeo4j(readFileSync(file, 'utf8')));
  const data = readdirSync(join(folder, 'data')).map((name) => join(folder, 'data', name));
  await withKnowledgeBase(await readConfig(file, env), (kb) => kb.load(data));
  writeFileSync(mark, 'loaded');
  return file;
}

function withGraphInNeo4j(config: string): string {
  const document = parseDocument(config);
  const settings = { kind: 'neo4j', url: '${NEO4J_URL}', user: '${NEO4J_USER}', password: '${NEO4J_PASSWORD}' };
  document.deleteIn(['stores', 'graph', 'path']);
  for (const [key, value] of Object.entries(settings)) document.setIn(['stores', 'graph', key], value);
  return document.toString();
}
