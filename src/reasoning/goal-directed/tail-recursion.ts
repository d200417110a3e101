import { bodyVariables, boundVariables, isVariable, predicateKey, type Atom, type Body } from '../../logic/index.js';

/** The atom of the body whose answers are, unchanged, those of the head, when the terms at `bound` are given. */
export function tailCall(head: Atom, body: Body, bound: readonly number[]): Atom | undefined {
  const isFree = (_: unknown, position: number): boolean => !bound.includes(position);
  const passed = head.terms.filter(isFree);
  if (!passed.every(isVariable) || new Set(passed).size < passed.length) return undefined;
  return body.atoms.find((call) => {
    if (predicateKey(call) !== predicateKey(head)) return false;
    if (call.terms.filter(isFree).some((term, i) => term !== passed[i])) return false;
    const rest = { ...body, atoms: body.atoms.filter((atom) => atom !== call) };
    const [given, next] = [head, call].map(({ terms }) => bound.map((position) => terms[position]!));
    const used = [...bodyVariables(rest), ...given!, ...next!];
    // The rest must stand alone. Its keys come from atoms, since computed ones could go on without end.
    const known = boundVariables({ ...rest, conditions: [] });
    const standsAlone = [...given!, ...next!].every((term) => !isVariable(term) || known.has(term));
    return standsAlone && !passed.some((variable) => used.includes(variable));
  });
}
