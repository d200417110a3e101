import { createHash } from 'node:crypto';
import {
  DEFAULT_LIMITS,
  badInput,
  bodyOf,
  describePlace,
  predicateKey,
  type Atom,
  type Constraint,
  type Rule,
  type Theory,
} from '../logic/index.js';
import { formatOf, isRdf, isTable } from './format.js';
import type { Directive, ReadOptions } from './options.js';
import { readFile } from './read-file.js';

export interface TheoryFile {
  readonly theory: Theory;
  /** One for each thing in the file that has no effect. */
  readonly warnings: string[];
}

/** Reads a file of rules: DLGP, Prolog, CoGXML, or RDFS and OWL in any of RDF's syntaxes. */
export async function readTheory(path: string, options: ReadOptions = {}): Promise<TheoryFile> {
  const file = options.name ?? options.file ?? path;
  const format = formatOf(options.name ?? path);
  if (isTable(format)) throw badInput(`${file} is a table and holds no rules. Load it as data.`);
  const warnings: string[] = [];
  let statements: (Rule | Constraint)[] = [];
  let facts: Atom[] = [];
  let directives: Directive & Pick<Theory, 'ontology'> = {};
  const chunks = readFile(path, {
    ...options,
    scope: options.scope ?? `t${createHash('sha256').update(file).digest('hex').slice(0, 12)}`,
    onWarning: (warning) => warnings.push(warning),
    onDirective: (directive) => (directives = { ...directives, ...directive }),
  });
  for await (const chunk of chunks) {
    for (const statement of chunk) {
      if (statement.kind === 'facts') for (const atom of statement.atoms) facts.push(atom);
      else if (statement.kind !== 'query') statements.push(statement);
      else warnings.push(`${describePlace(statement.place!)}: This query is not a rule, and is left out.`);
    }
  }
  if (isRdf(format)) {
    const { translateOntology } = await import('./owl/ontology.js');
    const ontology = translateOntology(facts, options.limits ?? DEFAULT_LIMITS);
    ({ facts, statements } = ontology);
    directives = { ontology: { gaps: ontology.gaps }, ...(ontology.top && { top: ontology.top }) };
    for (const warning of ontology.warnings) warnings.push(`${file}: ${warning}`);
  }
  const rules = [...statements.filter((statement) => statement.kind === 'rule'), ...factRules(facts, file)];
  const constraints = statements.filter((statement) => statement.kind === 'constraint');
  return { theory: { rules, constraints, uniqueNames: false, ...directives }, warnings };
}

/** A rule with an empty body for each predicate, so that a query pays only for the facts that it can use. */
function factRules(facts: readonly Atom[], file: string): Rule[] {
  const heads = new Map<string, Atom[]>();
  for (const atom of facts) if (!heads.get(predicateKey(atom))?.push(atom)) heads.set(predicateKey(atom), [atom]);
  const label = `stated in ${file}`;
  return [...heads.values()].map((head) => ({ kind: 'rule', label, head, equalities: [], body: bodyOf([]) }));
}
