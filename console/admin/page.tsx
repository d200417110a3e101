import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { useSession } from '../state/session.js';
import { TokenForm } from '../token-form.js';
import { PageHead } from '../ui/page-head.js';
import { AtomsCard } from './atoms-card.js';
import { UploadCard } from './import/card.js';
import { PendingCard } from './pending-card.js';
import { RulesCard } from './rules-card.js';
import { ViolationsCard } from './violations-card.js';

export function AdminPage(): JSX.Element {
  const { gateway, catalog, setToken } = useSession();
  const [changes, setChanges] = useState(0);
  function onChange(): void {
    setChanges((count) => count + 1);
    catalog.reload();
  }
  return (
    <>
      <PageHead
        title="Admin"
        about="Upload files, and change atoms and rules. Each change is made whole or not at all."
      />
      {gateway.admin ? (
        <div class="admin">
          <PendingCard changes={changes} onChange={onChange} />
          <UploadCard onChange={onChange} />
          <AtomsCard onChange={onChange} />
          <RulesCard onChange={onChange} />
          <ViolationsCard changes={changes} />
        </div>
      ) : (
        <section class="card padded gate stack" aria-label="Admin sign-in">
          <h2>Changes need the admin token</h2>
          <TokenForm needsAdmin onToken={setToken} />
        </section>
      )}
    </>
  );
}
