import type { Selection } from '../logic/index.js';
import { dlgpSelection } from './dlgp/selection.js';
import type { QueryOptions } from './options.js';

/** Compiles a query to the algebra. */
export function parseQuery(text: string, options: QueryOptions = {}): Selection {
  return dlgpSelection(text, options);
}
