import { isVariable, type Term } from '../../../logic/index.js';
import type { JoinRequest } from '../../../store/index.js';
import { NATURAL_SHAPE } from '../../../store/view/template.js';
import type { Statement } from '../connection.js';
import { Parameters, amongList, amongValues, type Condition } from './conditions.js';
import { givenPositions, type Stage } from './join-plan.js';

/** Text that a list, a map, a fraction, a boolean, a time or a duration may also spell. */
const AMBIGUOUS = String.raw`(?s)[\[{].*|-?\d+(\.\d+)?e.*|-?\d+\.\d+|-?\d{16,}|NaN|-?INF|true|false|-?\d{4,}-\d\d-\d\d.*|\d\d:\d\d:\d\d.*|-?P[-\dT].*`;

/** The field of a record that holds a stage's column. */
export function fieldOf({ source }: Stage, stage: number, column: string): string {
  return `bering_${stage}_${source.view.columns.indexOf(column)}`;
}

/**
 * Gives at least the rows of the join, up to `limit`. It fails with an arithmetic error at a joined value whose equals
 * Cypher cannot list.
 */
export function joinStatement(stages: readonly Stage[], request: JoinRequest, limit: number): Statement {
  const parameters = new Parameters();
  const fail = `[1 / ${parameters.add(0n)}]`;
  const ambiguous = parameters.add(AMBIGUOUS);
  const lines = stages.flatMap((stage, at) => {
    const { source, links } = stage;
    const { matching, items } = source.branches[0]!;
    const lists = links.map((_, i) => `bering_list_${at}_${i}`);
    const listings = links.map(({ shape, fromStage, fromColumn }, i) => {
      const value = fieldOf(stages[fromStage]!, fromStage, fromColumn);
      const cases = shape === NATURAL_SHAPE ? sameValue(value) : sameSpelling(value, ambiguous);
      return `CASE ${cases} ELSE ${fail} END AS ${lists[i]}`;
    });
    const sought = source.seekFor(links.map(({ column }) => column))?.columns ?? [];
    const tests = [
      ...links.map(({ column }, i) => amongList(column, lists[i]!, sought.includes(column))),
      ...givenConditions(stage, request, at === 0, parameters),
    ].map(({ column, on }) => on(items.get(column)!.expression));
    const fields = source.view.columns.map((column) => fieldOf(stage, at, column));
    const returned = source.view.columns.map((column, i) => `${items.get(column)!.expression} AS ${fields[i]}`);
    return [
      links.length ? `WITH *, ${listings.join(', ')} CALL { WITH ${lists.join(', ')}` : 'CALL {',
      `${matching} ${tests.length ? `WITH * WHERE ${tests.join(' AND ')}` : ''} RETURN ${returned.join(', ')} }`,
      `WITH * WHERE ${fields.map((field) => `${field} IS NOT NULL`).join(' AND ')}`,
    ];
  });
  const all = stages.flatMap((stage, at) => stage.source.view.columns.map((column) => fieldOf(stage, at, column)));
  lines.push(`RETURN ${all.join(', ')} LIMIT ${limit}`);
  return { text: lines.join('\n'), parameters: parameters.values };
}

function sameValue(value: string): string {
  return `WHEN ${value} IS :: STRING AND NOT left(toStringOrNull(${value}), 1) IN ['[', '{'] OR ${value} IS :: BOOLEAN | DATE
    OR ${value} IS :: INTEGER | FLOAT AND abs(toFloatOrNull(${value})) < 9e15 THEN [${value}]`;
}

/** In a template, the numbers 7 and 7.0 and the text "7" give the same term. */
function sameSpelling(value: string, ambiguous: string): string {
  const text = `toStringOrNull(${value})`;
  const float = `toFloatOrNull(${value})`;
  return `WHEN ${value} IS :: INTEGER | FLOAT AND abs(${float}) < 9e15 AND ${float} % 1 = 0
      THEN [${value}, toString(toIntegerOrNull(${value}))]
    WHEN ${value} IS :: STRING AND ${text} =~ '-?[0-9]{1,15}' THEN [${value}, toIntegerOrNull(${text})]
    WHEN ${value} IS :: STRING AND NOT ${text} =~ ${ambiguous} THEN [${value}]`;
}

/** What the constants and the keys say of a stage's columns. */
function givenConditions(
  { atom, source }: Stage,
  { bound, keys }: JoinRequest,
  isFirst: boolean,
  parameters: Parameters,
): Condition[] {
  const given = givenPositions(atom, bound).flatMap((position) => {
    const term = atom.terms[position]!;
    const template = source.view.templates[position]!;
    const terms: readonly Term[] = isVariable(term) ? [...new Set(keys.columns[bound.indexOf(term)])] : [term];
    const candidates = terms.map((each) => template.candidates(each));
    if (candidates.includes(undefined)) return [];
    const rows = candidates.flatMap((each) => each!);
    return template.columns.map((column, i) => ({ column, values: rows.map((row) => row[i]!) }));
  });
  const seek = isFirst ? source.seekFor(given.map(({ column }) => column)) : undefined;
  // Lists for an index on several properties multiply, so only one key may use such an index.
  const sought = seek && (seek.columns.length === 1 || keys.size === 1) ? seek.columns : [];
  return given.flatMap(({ column, values }) => amongValues(column, values, sought.includes(column), parameters));
}
