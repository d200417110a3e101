import { checkStated, readAtoms, type AtomsInput } from '../../knowledge/index.js';
import { atomText } from '../../logic/index.js';
import type { WriteCounts } from '../../store/index.js';
import { changing, type ChangingResolver } from '../changing.js';

/** The resolver of addAtoms or removeAtoms. */
export function atomsResolver(action: 'add' | 'remove'): ChangingResolver<AtomsInput> {
  return changing<AtomsInput, WriteCounts>({
    alone: (input, context) => context.mutate(() => context.kb[`${action}Atoms`](input, context.deadline)),
    edit: (transaction, input, { kb, caller }) =>
      kb.changes.withMemoryFor(input, async () => {
        if (caller.refusal) throw caller.refusal;
        const read = readAtoms(input, action, kb.prefixes, kb.limits);
        const atoms = [...new Map(read.map((atom) => [atomText(atom), atom])).values()];
        // A change that writes one of these atoms is ordered before or after this one, so the read needs no record.
        const stated = (await checkStated(atoms, transaction.reading)).filter(Boolean).length;
        for (const atom of atoms) transaction[action](atom);
        return action === 'add' ? { added: atoms.length - stated, removed: 0 } : { added: 0, removed: stated };
      }),
  });
}
