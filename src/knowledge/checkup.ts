import type { StoreHandle } from '../federation/index.js';
import { allAtoms, counted, messageOf, predicateKey, predicateOf, type Predicate } from '../logic/index.js';
import { sameAsNote } from '../reasoning/index.js';
import { Deadline, NO_KEYS } from '../store/index.js';
import { joinsInRules, mismatches, type ColumnJoin } from './join-kinds.js';
import type { KnowledgeBase } from './knowledge-base.js';
import type { ReadTransaction } from './read-transaction.js';
import { unknownPredicate } from './unknown-predicates.js';
import { missingRights } from './write-rights.js';

export interface Finding {
  readonly level: 'ok' | 'note' | 'warning' | 'error';
  readonly text: string;
}

const SHOWN_VIOLATIONS = 100;

/** Examines stores, views, rules, constraints, dependencies and classes. One part that fails does not stop the rest.
 * `joins` are those of the typed schema. */
export async function* checkup(kb: KnowledgeBase, joins: readonly ColumnJoin[] = []): AsyncIterable<Finding> {
  const transaction = kb.read({ deadline: new Deadline() });
  const parts: [string, AsyncIterable<Finding> | Iterable<Finding>][] = [
    ...kb.federation.handles.map((handle): [string, AsyncIterable<Finding>] => [
      `store ${handle.name}`,
      checkStore(handle, kb),
    ]),
    ['the journal', checkJournal(kb)],
    ['the rules', checkRules(kb, transaction)],
    ['the constraints', checkConstraints(kb, transaction)],
    ['the dependencies', checkDependencies(kb, transaction)],
    ['joined columns', checkJoins([...joins, ...joinsInRules(transaction.roleContext.theory)], transaction)],
    ['the classes', checkClasses(kb, transaction)],
  ];
  try {
    for (const [what, findings] of parts) {
      try {
        yield* findings;
      } catch (error) {
        yield { level: 'error', text: `Could not check ${what}: ${messageOf(error)}` };
      }
    }
  } finally {
    transaction.close();
  }
}

async function* checkStore(handle: StoreHandle, { limits, federation }: KnowledgeBase): AsyncIterable<Finding> {
  if (handle.failure) return yield { level: 'error', text: handle.failure.message };
  const held = [...handle.catalog!.values()];
  const views = held.filter(({ source }) => source === 'view');
  const text = `Store ${handle.name} (${handle.store.kind}) answers: ${counted(held.length, 'predicate')}, with ${counted(views.length, 'view')}.`;
  yield { level: 'ok', text };
  for (const reason of await missingRights(handle, federation))
    yield { level: 'error', text: `Writes to store ${handle.name} will be refused. ${reason}` };
  for (const { error } of handle.store.brokenViews?.values() ?? []) yield { level: 'error', text: error.message };
  for (const view of views.filter((view) => view.arity && !handle.faultOf(view.name) && handle.bid(view, []))) {
    try {
      const request = { predicate: view, bound: [], keys: NO_KEYS, wanted: 1 };
      for await (const matches of handle.enumerate(request, new Deadline(limits.timeoutMs))) if (matches.size) break;
    } catch (error) {
      yield { level: 'error', text: `View ${predicateKey(view)} cannot be read: ${messageOf(error)}` };
    }
  }
}

async function* checkJournal({ federation }: KnowledgeBase): AsyncIterable<Finding> {
  await federation.catchUp();
  if (federation.replica) yield { level: 'ok', text: "The replicas' journal answers." };
  for (const { id, problem } of federation.writer.unfinished.list())
    yield {
      level: 'error',
      text: `The journal holds a change (${id}) that has not reached every store yet. ${problem}`,
    };
}

function* checkRules(kb: KnowledgeBase, transaction: ReadTransaction): Iterable<Finding> {
  const { theory, reasoner } = transaction.roleContext;
  for (const text of kb.warnings) yield { level: 'warning', text };
  const sameAs = sameAsNote(theory, (predicate) => transaction.run.sources.owners(predicate).length > 0);
  if (sameAs) yield { level: 'note', text: sameAs };
  if (!theory.rules.length && !theory.constraints.length) return;
  yield {
    level: 'ok',
    text: `${counted(theory.rules.length, 'rule')} and ${counted(theory.constraints.length, 'constraint')}.`,
  };
  for (const text of reasoner.describe()) yield { level: 'note', text };
  const read = new Map<string, Predicate>(
    [...theory.rules, ...theory.constraints].flatMap(({ body }) =>
      allAtoms(body).map((atom) => [predicateKey(atom), predicateOf(atom)] as const),
    ),
  );
  const unknown = [...read].filter(([, predicate]) => unknownPredicate(predicate, transaction, kb.federation));
  if (unknown.length)
    yield { level: 'warning', text: `Rules read what no store holds yet: ${unknown.map(([key]) => key).join(', ')}.` };
}

async function* checkConstraints(kb: KnowledgeBase, transaction: ReadTransaction): AsyncIterable<Finding> {
  const { rules, constraints } = transaction.roleContext.theory;
  if (!constraints.length && !rules.some(({ equalities }) => equalities.length)) return;
  const violations = await kb.within(transaction).violations(SHOWN_VIOLATIONS + 1);
  if (!violations.length) yield { level: 'ok', text: 'No constraint is violated.' };
  for (const { constraint, atoms } of violations.slice(0, SHOWN_VIOLATIONS))
    yield { level: 'error', text: `Violated by ${atoms.join(', ')}: ${constraint}` };
  if (violations.length > SHOWN_VIOLATIONS)
    yield { level: 'error', text: `There are more violations than these ${SHOWN_VIOLATIONS}.` };
}

async function* checkDependencies(
  { dependencies, federation }: KnowledgeBase,
  transaction: ReadTransaction,
): AsyncIterable<Finding> {
  let holds = true;
  for await (const { name, count, examples, failure } of dependencies.breaches(transaction.run, federation)) {
    holds = false;
    const times = count === 1 ? 'once' : `${count} times`;
    if (failure) yield { level: 'error', text: `Could not test the dependency ${name}: ${failure}` };
    else
      yield { level: 'error', text: `The data breaks the dependency ${name} ${times}, as for ${examples.join('; ')}.` };
  }
  if (dependencies.size && holds)
    yield { level: 'ok', text: `The data satisfies all ${dependencies.size} dependencies.` };
}

async function* checkJoins(joins: readonly ColumnJoin[], transaction: ReadTransaction): AsyncIterable<Finding> {
  for await (const text of mismatches(joins, transaction)) yield { level: 'warning', text };
}

async function* checkClasses(kb: KnowledgeBase, transaction: ReadTransaction): AsyncIterable<Finding> {
  const classes = await kb.within(transaction).classHierarchy();
  for (const { name, satisfiable } of classes)
    if (satisfiable === 'no') yield { level: 'warning', text: `The class ${name} can have no member.` };
  const open = classes.filter(({ satisfiable }) => satisfiable === 'unknown');
  const others = open.length > 1 ? `, or ${counted(open.length - 1, 'other class', 'other classes')},` : '';
  if (open[0])
    yield { level: 'note', text: `It could not be decided whether ${open[0].name}${others} can have a member.` };
}
