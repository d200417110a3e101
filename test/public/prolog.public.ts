import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { runTool } from '../../stores/server.js';
import { openWith } from '../formats/knowledge.js';
import { scratch } from '../support/scratch.js';

const SEED = Number(process.env['SEED'] ?? 5);
const RUNS = Number(process.env['RUNS'] ?? 45);

/** A predicate's letters tell whether each argument is a name or a number. Negation reads only lower levels. */
const LEVELS = [
  ['e_aa', 'f_aa', 'v_an', 'u_a'],
  ['p_aa', 'q_an'],
  ['r_a', 's_an'],
  ['t_aa', 'w_n'],
];
const sortsOf = (predicate: string) => [...predicate.slice(2)];

/** A program in which each goal has the values that Prolog needs when it is reached. */
function program(dice: readonly number[]) {
  let thrown = 0;
  let fresh = 0;
  const roll = (sides: number) => dice[thrown++ % dice.length]! % sides;
  const pick = <T>(options: readonly T[]) => options[roll(options.length)]!;
  const constant = (sort: string) =>
    sort === 'a' ? pick(['a', 'b', 'c', "'D e'", "'b'"]) : pick(['-7', '-2', '0', '1', '3', '8']);
  const known = (sort: string, bound: string[]) => {
    const own = bound.filter((variable) => variable[0] === sort.toUpperCase());
    return own.length && roll(8) ? pick(own) : constant(sort);
  };
  const bind = (sort: string, bound: string[]) => bound[bound.push(`${sort.toUpperCase()}${fresh++}`) - 1]!;
  const atom = (level: number, bound: string[]) => {
    const predicate = pick(LEVELS.slice(0, level + 1).flat());
    const isFirst = !bound.length;
    return `${predicate}(${sortsOf(predicate)
      .map((sort) => (isFirst || roll(2) ? bind(sort, bound) : roll(8) ? known(sort, bound) : '_'))
      .join(', ')})`;
  };
  const value = (bound: string[], depth = 2): string => {
    const inner = () => value(bound, depth - 1);
    return pick([
      () => known('n', bound),
      ...(depth
        ? [
            () => `${inner()} ${pick(['+', '-', '*'])} ${inner()}`,
            () => `(${inner()}) ${pick(['//', 'mod', 'rem', 'div'])} ${pick(['2', '3', '-4'])}`,
            () => `${pick(['min', 'max'])}(${inner()}, ${inner()})`,
            () => `${pick(['abs', 'sign', '-'])}(${inner()})`,
            () => `${pick(['round', 'truncate', 'floor', 'ceiling'])}((${inner()}) / ${pick(['2', '-4'])})`,
          ]
        : []),
    ])();
  };
  const comparison = (bound: string[]) =>
    roll(3)
      ? `${value(bound, 1)} ${pick(['<', '>', '=<', '>=', '=:=', '=\\='])} ${value(bound, 1)}`
      : `${known('a', bound)} ${pick(['=', '\\=', '\\==', '\\='])} ${known('a', bound)}`;
  const goals = (level: number, bound: string[], depth: number, count = 1 + roll(2)): string =>
    Array.from({ length: count }, () => goal(level, bound, depth)).join(', ');
  const goal = (level: number, bound: string[], depth: number): string => {
    const below = (own = [...bound]) => goals(Math.max(0, level - 1), own, depth - 1);
    const branch = (own = [...bound]) => goals(level, own, depth - 1, 1);
    return pick([
      () => atom(level, bound),
      () => atom(level, bound),
      () => comparison(bound),
      // The values stay few, so that recursion ends.
      () => ((sum) => `${bind('n', bound)} is (${sum}) rem 9`)(value(bound)),
      ...(depth
        ? [
            () => `\\+ (${below()})`,
            () => `(${branch()} ; ${branch()})`,
            () => ((own) => `forall(${atom(0, own)}, (${below(own)}))`)([...bound]),
            () => `(${below()} -> ${branch()} ; ${branch()})`,
          ]
        : []),
    ])();
  };
  const clauses = LEVELS.flatMap((predicates, level) =>
    predicates.flatMap((predicate) =>
      Array.from({ length: level ? 1 + roll(3) : 3 + roll(5) }, () => {
        if (!level) return `${predicate}(${sortsOf(predicate).map(constant).join(', ')}).`;
        const bound: string[] = [];
        const body = `${atom(roll(level + 1), bound)}, ${goals(level, bound, 2)}`;
        return `${predicate}(${sortsOf(predicate)
          .map((sort) => known(sort, bound))
          .join(', ')}) :- ${body}.`;
      }),
    ),
  );
  return `:- style_check(-singleton).\n${DERIVED.map((predicate) => `:- table ${predicate}/${sortsOf(predicate).length}.\n`).join('')}${clauses.join('\n')}\n`;
}

const DERIVED = LEVELS.slice(1).flat();
const goalOf = (predicate: string) =>
  `${predicate}(${sortsOf(predicate)
    .map((_, i) => `X${i}`)
    .join(', ')})`;

test("random programs give SWI-Prolog's tabled answers", async (t) => {
  const dice = fc.noBias(fc.array(fc.nat(5039), { minLength: 2000, maxLength: 2000 }));
  const programs = fc.sample(dice, { seed: SEED, numRuns: RUNS }).map(program);
  const folder = scratch({
    ...Object.fromEntries(programs.map((text, i) => [`m${i}.pl`, `:- module(m${i}, []).\n${text}`])),
    'main.pl': `${programs.map((_, i) => `:- use_module(m${i}).`).join('\n')}
      main :- between(0, ${RUNS - 1}, I), atom_concat(m, I, M), member(G0, [${DERIVED.map(goalOf)}]), copy_term(G0, G), M:G,
        G =.. Parts, atomic_list_concat([I | Parts], '|', Line), write('='), writeln(Line), fail.
      main.`,
  });
  const output = await runTool('swipl', ['-q', '-g', 'main', '-t', 'halt', join(folder, 'main.pl')]);
  assert.doesNotMatch(output, /ERROR|goal \(/);
  const lines = output.split('\n');
  let [answers, refused] = [0, 0];
  for (const [i, text] of programs.entries()) {
    const opened = await openWith({ 'program.pl': text }, 'rules: [program.pl]').catch((error: Error) => {
      // A negation that compares with a value of its own recursion is the one case that the manual rules out.
      assert.match(error.message, /cycle through negation/, text);
      refused++;
    });
    if (!opened) continue;
    const found: string[] = [];
    for (const predicate of DERIVED) {
      const reasoning = (['AUTO', 'FORWARD', 'BACKWARD'] as const)[i % 3]!;
      const { records, complete } = await opened.kb.ask(
        `?${goalOf(predicate).slice(predicate.length)} :- ${goalOf(predicate)}.`,
        { reasoning },
      );
      assert.ok(complete, text);
      found.push(...records.map((record) => `=${[i, predicate, ...Object.values(record)].join('|')}`));
    }
    await opened.kb.close();
    assert.deepEqual(found.sort(), lines.filter((line) => line.startsWith(`=${i}|`)).sort(), text);
    answers += found.length;
  }
  t.diagnostic(`${answers} answers of ${RUNS - refused} programs agree; ${refused} programs were refused`);
  assert.ok(answers > 5 * RUNS && refused < RUNS / 3);
});
