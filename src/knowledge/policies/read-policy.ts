import { parseDlgpQuery } from '../../formats/index.js';
import {
  badInput,
  bodyOf,
  bodyVariables,
  boundVariables,
  expressionVariables,
  isVariable,
  spellingOf,
  substituteBody,
  variableTerm,
  type Match,
  type Prefixes,
  type Term,
  type Variable,
} from '../../logic/index.js';
import { MEMBER, type RowCondition } from './policy.js';

const NO_CLAIM = /"""[^]*?"""|'''[^]*?'''|"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|<[^\s<>"]*>|%[^\n]*|\\./;
/** `$email`, `$org.id`, or `$"https://example.org/tenant"`. */
const CLAIM = /\$(?:([\p{L}_][\p{L}\d_]*(?:\.[\p{L}_][\p{L}\d_]*)*)|"([^"\\]+)")/u;
const TOKEN = new RegExp(`${NO_CLAIM.source}|${CLAIM.source}`, 'gu');

export function membersOf(type: Term): Match {
  return { kind: 'match', variables: [MEMBER], body: bodyOf([{ predicate: type, terms: [MEMBER] }]) };
}

/** Reads a DLGP query in which `$name` stands for a claim. A claim becomes a variable, so its value is never query text. */
export function readCondition(text: string, prefixes: Prefixes): RowCondition {
  let mark = 'Claim';
  while (text.includes(mark)) mark += '_';
  const names: string[] = [];
  const plain = text.replace(TOKEN, (token, word?: string, quoted?: string) => {
    const name = word ?? quoted;
    if (name === undefined) return token;
    return ` ${mark}${names.includes(name) ? names.indexOf(name) : names.push(name) - 1} `;
  });
  const { answer, body } = parseDlgpQuery(plain, { prefixes });
  const given = names.map((_, i) => `${mark}${i}`);
  const [member] = answer;
  if (answer.length !== 1 || !isVariable(member!) || given.includes(member!))
    throw badInput('A policy gives one variable, the member, as in ?(P) :- owner(P, $sub).');
  const bound = boundVariables(body, given);
  const loose = [member!, ...body.conditions.flatMap(expressionVariables)].find((variable) => !bound.has(variable));
  if (loose)
    throw badInput(`Nothing gives the variable ${spellingOf(loose)} a value. Use it in an atom outside "not".`);

  const renamed = new Map(bodyVariables(body).map((variable, i) => [variable, variableTerm(`#policy${i}`)]));
  const claims = new Map(names.map((name): [Variable, string] => [claimVariable(name), name]));
  names.forEach((name, i) => renamed.set(given[i]!, claimVariable(name)));
  const whole = substituteBody(body, renamed.set(member!, MEMBER));
  return { text: text.trim(), claims, match: { kind: 'match', variables: [MEMBER, ...claims.keys()], body: whole } };
}

function claimVariable(name: string): Variable {
  return variableTerm(`#claim:${encodeURIComponent(name)}`);
}
