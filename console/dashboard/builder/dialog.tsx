import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { ApiError } from '../../api/error.js';
import { VIEWS, type Summary, type Tile, type Type, type View } from '../../api/types.js';
import { Editor } from '../../editor/editor.js';
import { useSession } from '../../state/session.js';
import { useAction } from '../../state/use-action.js';
import { useSettled } from '../../state/use-settled.js';
import { leafOf } from '../../typed/fields.js';
import { isComplete } from '../../typed/filters.js';
import { Dialog } from '../../ui/dialog.js';
import { Empty, Loaded, Outcome } from '../../ui/states.js';
import { Tabs } from '../../ui/tabs.js';
import { TextField } from '../../ui/text-field.js';
import { summaryQuery, titleOf } from '../summary.js';
import { TileBody } from '../tile-body.js';
import { useTile } from '../use-tile.js';
import { DisplayForm, type Display } from './display-form.js';
import { SummaryForm, newSummary } from './summary-form.js';

interface Props {
  /** Undefined for a new one. */
  tile: Tile | undefined;
  onSave(tile: Tile): Promise<unknown>;
  onClose(): void;
}

export function TileDialog(props: Props): JSX.Element {
  return (
    <Dialog title={props.tile ? 'Edit tile' : 'New tile'} size="full" onClose={props.onClose}>
      <Loaded load={useSession().types}>{(types) => <TileForm {...props} types={types} />}</Loaded>
    </Dialog>
  );
}

function TileForm({ tile, types, onSave, onClose }: Props & { types: readonly Type[] }): JSX.Element {
  const [mode, setMode] = useState<'BUILD' | 'QUERY'>(tile?.summary || (!tile && types.length) ? 'BUILD' : 'QUERY');
  const [summary, setSummary] = useState(tile?.summary ?? newSummary(types[0]?.name ?? ''));
  const [query, setQuery] = useState(tile?.query ?? '');
  const [title, setTitle] = useState(tile && !(tile.summary && titleOf(tile.summary) === tile.title) ? tile.title : '');
  const [display, setDisplay] = useState<Display>(tile ?? { view: mode === 'BUILD' ? 'NUMBER' : 'TABLE' });
  const action = useAction();

  const isBuilt = mode === 'BUILD';
  const views: readonly View[] = !isBuilt ? VIEWS : summary.by ? ['CHART', 'LINE', 'TABLE'] : ['NUMBER'];
  const view = views.includes(display.view) ? display.view : (views[0] ?? 'TABLE');
  const shows = !isBuilt && view === 'NUMBER' ? display.shows : undefined;
  const content = { view, format: display.format, shows, ...(isBuilt ? { summary } : { query }) };
  const lack = isBuilt
    ? lackOf(summary, types)
    : query.trim()
      ? undefined
      : 'Write a query in DLGP, SPARQL or GraphQL.';
  const previewed = useSettled(lack ? undefined : content);

  function changeSummary(next: Summary): void {
    if (!next.bucket !== !summary.bucket) setDisplay({ ...display, view: next.bucket ? 'LINE' : 'CHART' });
    setSummary(next);
  }
  async function save(): Promise<undefined> {
    if (lack) throw new ApiError(lack, 'BAD_INPUT');
    // Throws for a filter's value that does not fit its field.
    if (isBuilt) summaryQuery(summary, types);
    await onSave({ ...content, title: title.trim() || titleOf(summary) });
    onClose();
  }
  return (
    <form class="builder" onSubmit={(event) => (event.preventDefault(), action.run(save))}>
      <div class="stack">
        {types.length > 0 && (
          <Tabs<typeof mode>
            label="Make the tile from"
            tabs={['BUILD', 'QUERY'] as const}
            value={mode}
            onChange={setMode}
          />
        )}
        {isBuilt ? (
          <SummaryForm summary={summary} types={types} onChange={changeSummary} />
        ) : (
          <Editor
            label="Query"
            hint="?(X, Y) :- predicate(X, Y)."
            value={query}
            onChange={setQuery}
            onSubmit={setQuery}
          />
        )}
        <DisplayForm display={{ ...display, view }} views={views} isQuery={!isBuilt} onChange={setDisplay} />
      </div>
      <div class="stack">
        <TextField
          label="Title"
          required={!isBuilt}
          placeholder={isBuilt && !lack ? titleOf(summary) : undefined}
          maxLength={120}
          value={title}
          onChange={setTitle}
        />
        <section class="card preview" aria-label="Preview">
          {previewed && !lack ? <Preview tile={previewed} /> : <Empty title="">{lack}</Empty>}
        </section>
        <Outcome action={action} />
        <div class="row end">
          <button type="button" onClick={onClose}>
            Cancel
          </button>
          <button class="primary" disabled={action.busy || lack !== undefined}>
            {tile ? 'Save tile' : 'Add tile'}
          </button>
        </div>
      </div>
    </form>
  );
}

function Preview({ tile }: { tile: Omit<Tile, 'title'> }): JSX.Element {
  return <TileBody tile={tile} {...useTile(tile)} />;
}

/** What must still be chosen. */
function lackOf({ type: name, measure, of, by, filters }: Summary, types: readonly Type[]): string | undefined {
  const type = types.find((one) => one.name === name);
  if (!type) return 'Choose a type.';
  if (measure !== 'count' && !leafOf(type, of, types)) return 'Choose the field to measure.';
  if (by && !leafOf(type, by, types)) return 'Choose the field to group by.';
  return filters.every((filter) => isComplete(filter, type, types)) ? undefined : 'Fill in each filter, or remove it.';
}
