import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { linkTo } from '../state/route.js';
import { useSession } from '../state/session.js';
import { Icon } from '../ui/icon.js';
import { openBoard } from './board-actions.js';
import type { Boards } from './boards.js';
import { NameDialog } from './name-dialog.js';

export function BoardTabs({ boards, current }: { boards: Boards; current: string | undefined }): JSX.Element | null {
  const { admin } = useSession().gateway;
  const [naming, setNaming] = useState(false);
  const named = boards.named ?? [];
  if (!named.length && !admin) return null;
  return (
    <nav class="row pills" aria-label="Dashboards">
      {[boards.mine, ...named].map(({ id, name }) => (
        <a href={linkTo('dashboard', { id })} aria-current={id === current ? 'page' : undefined}>
          {name}
        </a>
      ))}
      {admin && (
        <button onClick={() => setNaming(true)}>
          <Icon name="plus" />
          New dashboard
        </button>
      )}
      {naming && (
        <NameDialog
          title="New dashboard"
          onClose={() => setNaming(false)}
          onSave={async (name) => openBoard(await boards.create(name, []))}
        />
      )}
    </nav>
  );
}
