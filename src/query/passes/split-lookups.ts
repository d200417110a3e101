import {
  atomsOf,
  boundVariables,
  call,
  givenKeys,
  substituteBody,
  variablesOf,
  visibleVariables,
  type Algebra,
  type Lookup,
  type LookupField,
  type Variable,
} from '../../logic/index.js';
import type { Reader } from '../../store/index.js';
import { exactOffer, plansItself, soleOwner, splitBody } from '../pushdown/owners.js';
import type { Run } from '../run.js';

/** The fields that the input's store can give come with the input's rows, and only the others are looked up afterwards. */
export function splitLookups(node: Algebra, run: Run): Algebra | undefined {
  if (node.kind !== 'lookup') return undefined;
  const home = soleOwner(node.input, run);
  if (!home || !plansItself(home, atomsOf(node.input)[0]!)) return undefined;
  const { near, far } = splitFields(node, home, run);
  if (!near.length || !far.length) return undefined;
  const input: Algebra = { ...node, fields: near };
  if (!exactOffer(home, input)) return undefined;
  return {
    kind: 'project',
    input: far.reduce((rows: Algebra, lookup) => ({ ...lookup, input: rows }), input),
    variables: visibleVariables(node),
  };
}

/** The fields that a store can give, and lookups for the rest. A field that leaves the store by a link gives one to each. */
export function splitFields(
  { subject, fields }: Lookup,
  home: Reader,
  run: Run,
): { near: LookupField[]; far: Omit<Lookup, 'input'>[] } {
  const takes = (field: LookupField): boolean =>
    soleOwner(field.source, run) === home &&
    !!exactOffer(home, { kind: 'lookup', input: givenKeys(subject), subject, fields: [field] }, [subject]);
  const [near, far] = [[] as LookupField[], new Map<Variable, LookupField[]>()];
  for (const field of fields) {
    if (takes(field)) {
      near.push(field);
      continue;
    }
    const split = cutAtLink(field, subject, home, run);
    const [hop, rest] = split && takes(split[0]) ? split : [undefined, field];
    const from = hop?.variable ?? subject;
    if (hop) near.push(hop);
    far.set(from, [...(far.get(from) ?? []), rest]);
  }
  return { near, far: [...far].map(([from, some]) => ({ kind: 'lookup', subject: from, fields: some })) };
}

/** As the link has one value, the least value beyond it is the field's. */
function cutAtLink(
  field: LookupField,
  subject: Variable,
  home: Reader,
  run: Run,
): [LookupField, LookupField] | undefined {
  const { source, variable, label } = field;
  if (source.kind !== 'match') return undefined;
  const { own, foreign, shared } = splitBody(source.body, home, run);
  const [link] = shared;
  if (
    shared.length !== 1 ||
    link === subject ||
    !variablesOf(own.atoms).includes(subject) ||
    !boundVariables(foreign).has(link!)
  )
    return undefined;
  if (link !== variable && !boundVariables(foreign).has(variable)) return undefined;
  const through = `?#link(${variable})`;
  const renamed = new Map([[link!, through]]);
  const beyond = substituteBody(foreign, renamed);
  const body =
    link === variable ? { ...beyond, conditions: [...beyond.conditions, call('same', variable, through)] } : beyond;
  return [
    {
      variable: through,
      label,
      source: { kind: 'match', variables: [subject, through], body: substituteBody(own, renamed) },
    },
    { ...field, source: { kind: 'match', variables: [through, variable], body } },
  ];
}
