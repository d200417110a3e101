import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { ProofStep, Row } from '../api/types.js';
import { useSession } from '../state/session.js';
import { useLoad } from '../state/use-load.js';
import { atomText } from '../terms.js';
import { Code } from '../ui/code.js';
import { Dialog } from '../ui/dialog.js';
import { Icon } from '../ui/icon.js';
import { Empty, Loaded } from '../ui/states.js';
import { StoreBadge } from '../ui/store-badge.js';

const WHY = `query ($query: String!, $row: [KbTerm]!) {
  whyAnswer(query: $query, row: $row) { steps { predicate terms store rule premises } }
}`;

/** Deeper steps open on a click: written out as a tree, a proof with shared steps can be exponentially large. */
const OPEN_LEVELS = 3;

type Proofs = readonly { readonly steps: readonly ProofStep[] }[] | null;

export function ProofDialog({ query, row, onClose }: { query: string; row: Row; onClose(): void }): JSX.Element {
  const { client } = useSession();
  const load = useLoad((signal) => client.request<{ whyAnswer: Proofs }>(WHY, { query, row }, signal), [query, row]);
  return (
    <Dialog title="Why this answer holds" size="wide" onClose={onClose}>
      <Loaded load={load}>{({ whyAnswer }) => <ProofList proofs={whyAnswer} />}</Loaded>
    </Dialog>
  );
}

function ProofList({ proofs }: { proofs: Proofs }): JSX.Element {
  if (!proofs) return <Empty title="This row is no longer an answer" />;
  if (!proofs.length) return <Empty title="This answer rests on no atom" />;
  return (
    <>
      <p class="muted">The answer matched these atoms. An inferred one opens to the rule and premises behind it.</p>
      <ul class="proof">
        {proofs.map(({ steps }) => (
          <Step steps={steps} index={0} depth={0} />
        ))}
      </ul>
    </>
  );
}

function Step({
  steps,
  index,
  depth,
}: {
  steps: readonly ProofStep[];
  index: number;
  depth: number;
}): JSX.Element | null {
  const { prefixes } = useSession().gateway;
  const [open, setOpen] = useState(depth < OPEN_LEVELS);
  const step = steps[index];
  if (!step) return null;
  const atom = <Code text={atomText(step.predicate, step.terms, prefixes)} />;
  if (step.rule === null)
    return (
      <li>
        <div class="atom stated">
          {atom}
          {step.store !== null && <StoreBadge store={step.store} />}
        </div>
      </li>
    );
  return (
    <li>
      <button class="atom" aria-expanded={open} onClick={() => setOpen(!open)}>
        <Icon name="right" />
        {atom}
        <span class="badge inferred">inferred</span>
      </button>
      {open && (
        <ul>
          <li class="by-rule">
            <Code text={step.rule} muted />
          </li>
          {step.premises.map((premise) => (
            <Step steps={steps} index={premise} depth={depth + 1} />
          ))}
        </ul>
      )}
    </li>
  );
}
