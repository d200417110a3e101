import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { Client } from './api/client.js';
import { ApiError } from './api/error.js';
import { useAction } from './state/use-action.js';
import { Outcome } from './ui/states.js';

/** Tries the token before handing it on, so that a mistyped one does not lock the page. */
export function TokenForm({
  needsAdmin,
  onToken,
}: {
  needsAdmin?: boolean;
  onToken(token: string): void;
}): JSX.Element {
  const [text, setText] = useState('');
  const action = useAction();
  async function signIn(): Promise<undefined> {
    const token = text.trim().replace(/^Bearer\s+/i, '');
    if (!/^[ -~]+$/.test(token)) throw new ApiError('A token holds only ASCII characters.', 'UNAUTHENTICATED');
    const { gateway } = await new Client(token).request<{ gateway: { admin: boolean; signedIn: boolean } }>(
      '{ gateway { admin signedIn } }',
    );
    if (needsAdmin && !gateway.admin) throw new ApiError('This is not the admin token.', 'UNAUTHENTICATED');
    if (!gateway.signedIn) throw new ApiError('The gateway does not know this token.', 'UNAUTHENTICATED');
    onToken(token);
  }
  return (
    <form class="stack" onSubmit={(event) => (event.preventDefault(), action.run(signIn))}>
      <label class="field">
        {needsAdmin ? 'Admin token' : 'Token'}
        <input
          type="password"
          required
          autocomplete="off"
          value={text}
          onInput={(event) => setText(event.currentTarget.value)}
        />
      </label>
      <p class="muted small">
        {needsAdmin ? 'It is' : 'A read token, a JWT or the admin token, which is'} the gateway’s{' '}
        <code>BERING_ADMIN_TOKEN</code>; <code>bering demo</code> prints one when it starts. Only this tab keeps it, and
        no link holds it.
      </p>
      <Outcome action={action} />
      <button class="primary" disabled={action.busy}>
        Sign in
      </button>
    </form>
  );
}
