import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Client } from '../../api/client.js';
import { ApiError, unconfirmed } from '../../api/error.js';
import type { Preview, Upload } from '../../api/types.js';
import { useSession } from '../../state/session.js';
import { useAction } from '../../state/use-action.js';
import { useLoad } from '../../state/use-load.js';
import { useSettled } from '../../state/use-settled.js';
import { shorten } from '../../terms.js';
import { Failure, Loaded, Notice, Outcome } from '../../ui/states.js';
import { counted, formatNumber, formatSize } from '../../ui/wording.js';
import { OptionsForm } from './options-form.js';
import { confirmed, isTable, operationFor, predicateFor, type ImportOptions } from './options.js';
import { PreviewTable } from './preview-table.js';

interface Draft {
  readonly file: File;
  readonly chosen: ImportOptions;
  /** Tells a file that was chosen again from the one before. */
  readonly pick: number;
}

/** A file cannot go into the browser's storage, so this is what outlasts a visit to another page. */
const drafts = new WeakMap<Client, Draft | undefined>();

export function UploadCard({ onChange }: { onChange(): void }): JSX.Element {
  const { client } = useSession();
  const [draft, keepDraft] = useState(drafts.get(client));
  const [sent, setSent] = useState(0);
  const [warnings, setWarnings] = useState<readonly string[]>([]);
  const action = useAction();
  function setDraft(next: Draft | undefined): void {
    drafts.set(client, next);
    keepDraft(next);
    action.clear();
    setWarnings([]);
  }
  function choose(input: HTMLInputElement): void {
    const file = input.files?.[0];
    if (!file) return;
    // A mended file keeps its options, but not its types, since its columns may have changed.
    const fresh = { predicate: isTable(file) ? predicateFor(file) : undefined };
    const chosen = file.name === draft?.file.name ? { ...draft.chosen, types: undefined } : fresh;
    setDraft({ file, chosen, pick: (draft?.pick ?? 0) + 1 });
    // Or choosing the same file again would not count as a change.
    input.value = '';
  }
  async function upload({ file }: Draft, options: ImportOptions): Promise<string> {
    setSent(0);
    const { reply } = await client
      .sendFile<{ reply: Upload }>(operationFor('upload', options), file, { onProgress: setSent })
      .catch(unconfirmed)
      .finally(onChange);
    setDraft(undefined);
    setWarnings(reply.warnings);
    return `Read ${counted(reply.read, 'atom')} from ${file.name}; ${formatNumber(reply.added)} new.`;
  }
  return (
    <section class={`card padded stack ${draft ? 'importing' : ''}`} aria-label="Upload">
      <header>
        <h2>Upload</h2>
        <p class="muted small">A table (CSV, TSV or Excel), DLGP or RDF. You see what will be stored before it is.</p>
      </header>
      <label class="drop">
        <input type="file" aria-label="File" disabled={action.busy} onChange={(event) => choose(event.currentTarget)} />
        <strong>{draft?.file.name ?? 'Choose a file, or drop one here'}</strong>
        {draft && <span class="muted small">{formatSize(draft.file.size)} · click to choose again</span>}
      </label>
      {draft && (
        <ImportStep
          key={draft.pick}
          draft={draft}
          sent={action.busy ? sent : undefined}
          onChange={setDraft}
          onConfirm={(options) => action.run(() => upload(draft, options))}
        />
      )}
      <Outcome action={action} />
      {warnings.map((warning) => (
        <Notice tone="warn">{warning}</Notice>
      ))}
    </section>
  );
}

interface StepProps {
  draft: Draft;
  /** The share of the file that has gone, while it is being uploaded. */
  sent: number | undefined;
  onChange(draft: Draft | undefined): void;
  onConfirm(options: ImportOptions): void;
}

function ImportStep({ draft, sent, onChange, onConfirm }: StepProps): JSX.Element {
  const { client, catalog, gateway } = useSession();
  const { file, chosen } = draft;
  // The predicate changes no cell, so typing it does not send the file again.
  const { predicate, ...reading } = chosen;
  const settled = useSettled(reading);
  const load = useLoad(
    async (signal) => {
      const { reply } = await client.sendFile<{ reply: Preview }>(operationFor('previewUpload', settled), file, {
        signal,
      });
      return { preview: reply, options: JSON.stringify(settled) };
    },
    [settled],
  );
  const shown = load.value?.options === JSON.stringify(reading) ? load.value.preview : undefined;
  const isReady = shown !== undefined && shown.problem === null && shown.read > 0 && sent === undefined;
  const namesakes = catalog.value?.predicates.filter(({ name }) =>
    [name, shorten(name, gateway.prefixes)].includes(predicate?.trim() ?? ''),
  );
  const width = shown?.table?.columns.length;
  const setChosen = (next: ImportOptions): void => onChange({ ...draft, chosen: next });
  return (
    <form
      class="stack"
      onSubmit={(event) => (
        event.preventDefault(),
        isReady && onConfirm(confirmed(shown, { ...chosen, predicate: predicate?.trim() }))
      )}
    >
      <Loaded load={load}>
        {({ preview }) => (
          <>
            <OptionsForm {...{ file, preview, chosen }} onChange={setChosen} />
            {preview.problem && <Failure error={new ApiError(preview.problem, 'BAD_INPUT')} />}
            {preview.warnings.map((warning) => (
              <Notice tone="warn">{warning}</Notice>
            ))}
            {!!width && !!namesakes?.length && !namesakes.some(({ arity }) => arity === width) && (
              <Notice tone="warn">
                {predicate} has {counted(namesakes[0]?.arity ?? 0, 'term')} so far. Rows of {counted(width, 'column')}{' '}
                make another predicate of that name.
              </Notice>
            )}
            <div class={shown ? undefined : 'stale'}>
              <PreviewTable
                preview={preview}
                types={chosen.types}
                onTypes={(types) => setChosen({ ...chosen, types })}
              />
            </div>
          </>
        )}
      </Loaded>
      <div class="row">
        <button class="primary" disabled={!isReady}>
          Upload
        </button>
        <button type="button" disabled={sent !== undefined} onClick={() => onChange(undefined)}>
          Cancel
        </button>
        {sent !== undefined &&
          (sent < 1 ? (
            <progress key="sending" aria-label="Sent" value={sent} />
          ) : (
            <progress key="storing" aria-label="Storing" />
          ))}
        <span class="muted small">
          {sent !== undefined
            ? sent < 1
              ? `${Math.floor(100 * sent)}% sent`
              : 'Storing…'
            : isReady && extentOf(shown)}
        </span>
      </div>
    </form>
  );
}

function extentOf({ atoms, read, complete, table }: Preview): string {
  const all = counted(read, table ? 'row' : 'atom');
  if (!complete) return `The first ${atoms.length} of more than ${all}. The rest is checked as it is uploaded.`;
  return `${atoms.length < read ? `The first ${atoms.length} of ${all}` : all}, as they will be stored.`.replace(
    /^(1 \w+), as they/,
    '$1, as it',
  );
}
