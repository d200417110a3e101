import { parseDlgp } from '../../src/formats/index.js';
import type { Theory } from '../../src/logic/index.js';

/** The rules, constraints and directives of a DLGP text. */
export function theoryOf(text: string): Theory {
  const { statements, uniqueNames, top } = parseDlgp(text);
  const rules = statements.filter((statement) => statement.kind === 'rule');
  return { rules, constraints: statements.filter((statement) => statement.kind === 'constraint'), uniqueNames, top };
}
