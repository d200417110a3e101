import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { useSession } from '../state/session.js';
import { useAction } from '../state/use-action.js';
import { Notice, Outcome } from '../ui/states.js';
import { counted, formatNumber, formatSize } from '../ui/wording.js';

export function UploadCard({ onChange }: { onChange(): void }): JSX.Element {
  const { client } = useSession();
  const [file, setFile] = useState<File>();
  const [predicate, setPredicate] = useState('');
  const [sent, setSent] = useState(0);
  const [warnings, setWarnings] = useState<readonly string[]>([]);
  const action = useAction();
  const isTable = /\.[ct]sv(?:\.gz)?$/i.test(file?.name ?? '');
  async function upload(): Promise<string | undefined> {
    if (!file) return;
    setSent(0);
    setWarnings([]);
    const result = await client.upload(file, isTable ? predicate.trim() : null, setSent).finally(onChange);
    setWarnings(result.warnings);
    return `Read ${counted(result.read, 'atom')} from ${file.name}; ${formatNumber(result.added)} new.`;
  }
  return (
    <form
      class="card padded stack"
      aria-label="Upload"
      onSubmit={(event) => (event.preventDefault(), action.run(upload))}
    >
      <header>
        <h2>Upload</h2>
        <p class="muted small">DLGP, Turtle, N-Triples, RDF/XML, JSON-LD, CSV or TSV, also gzipped.</p>
      </header>
      <label class="drop">
        <input
          type="file"
          aria-label="File"
          disabled={action.busy}
          onChange={(event) => setFile(event.currentTarget.files?.[0])}
        />
        <strong>{file?.name ?? 'Choose a file, or drop one here'}</strong>
        {file && <span class="muted small">{formatSize(file.size)}</span>}
      </label>
      {isTable && (
        <label class="field">
          Predicate for its rows
          <input required value={predicate} onInput={(event) => setPredicate(event.currentTarget.value)} />
        </label>
      )}
      <Outcome action={action} />
      {warnings.map((warning) => (
        <Notice tone="warn">{warning}</Notice>
      ))}
      <div class="row">
        <button class="primary" disabled={!file || action.busy}>
          Upload
        </button>
        {action.busy && (
          <>
            {sent < 1 ? (
              <progress key="sending" aria-label="Sent" value={sent} />
            ) : (
              <progress key="storing" aria-label="Storing" />
            )}
            <span class="muted small">{sent < 1 ? `${Math.floor(100 * sent)}% sent` : 'Storing…'}</span>
          </>
        )}
      </div>
    </form>
  );
}
