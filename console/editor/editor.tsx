import { acceptCompletion, autocompletion } from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { bracketMatching } from '@codemirror/language';
import { setDiagnostics, type Diagnostic } from '@codemirror/lint';
import type { Text } from '@codemirror/state';
import { EditorView, keymap, lineNumbers, placeholder } from '@codemirror/view';
import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { ApiError } from '../api/error.js';
import { useSession } from '../state/session.js';
import { isGraphql } from '../typed/document.js';
import { completePredicate } from './completion.js';
import { completeField } from './field-completion.js';
import { language } from './language.js';

interface Props {
  label: string;
  hint: string;
  value: string;
  /** Whether it takes the focus when it appears. */
  focused?: boolean;
  /** Marked in the text if it has a place, until the next edit. */
  error?: ApiError;
  onChange(text: string): void;
  onSubmit(text: string): void;
}

export function Editor(props: Props): JSX.Element {
  const parent = useRef<HTMLDivElement>(null);
  const editor = useRef<EditorView>();
  const session = useSession();
  // CodeMirror is set up once, so its callbacks read the newest props through this.
  const latest = useRef({ props, session });
  latest.current = { props, session };

  useLayoutEffect(() => {
    const view = new EditorView({
      parent: parent.current ?? undefined,
      doc: props.value,
      extensions: [
        keymap.of([
          {
            key: 'Mod-Enter',
            run: ({ state }): boolean => (latest.current.props.onSubmit(state.doc.toString()), true),
          },
          { key: 'Tab', run: acceptCompletion },
          ...defaultKeymap,
          ...historyKeymap,
        ]),
        history(),
        lineNumbers(),
        bracketMatching(),
        language,
        placeholder(`For example: ${props.hint}`),
        autocompletion({
          icons: false,
          override: [
            (context): ReturnType<typeof completePredicate> => {
              const { catalog, gateway, types } = latest.current.session;
              if (isGraphql(context.state.doc.toString())) return completeField(context, types.value ?? []);
              return completePredicate(context, catalog.value?.predicates ?? [], gateway.prefixes);
            },
          ],
        }),
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ 'aria-label': props.label }),
        EditorView.updateListener.of(({ docChanged, state }) => {
          if (docChanged) latest.current.props.onChange(state.doc.toString());
        }),
      ],
    });
    editor.current = view;
    if (props.focused) view.focus();
    return (): void => view.destroy();
  }, []);

  useLayoutEffect(() => {
    const view = editor.current;
    if (!view) return;
    const { doc } = view.state;
    if (doc.toString() !== props.value) view.dispatch({ changes: { from: 0, to: doc.length, insert: props.value } });
    view.dispatch(setDiagnostics(view.state, []));
  }, [props.value]);

  useLayoutEffect(() => {
    const view = editor.current;
    if (!view) return;
    const diagnostics = diagnosticsOf(props.error, view.state.doc);
    const effects = diagnostics.map(({ from }) => EditorView.scrollIntoView(from, { yMargin: 40 }));
    view.dispatch(setDiagnostics(view.state, diagnostics), { effects });
  }, [props.error]);

  return <div class="editor" ref={parent} />;
}

function diagnosticsOf(error: ApiError | undefined, doc: Text): Diagnostic[] {
  if (!error?.place) return [];
  const line = doc.line(Math.max(1, Math.min(error.place.line, doc.lines)));
  // An error at the end of a line marks the last character, since an empty mark is hard to see.
  const offset = Math.max(0, Math.min(error.place.column, line.length) - 1);
  const length = /^(?:\w+|.)/u.exec(line.text.slice(offset))?.[0].length ?? 0;
  return [{ from: line.from + offset, to: line.from + offset + length, severity: 'error', message: error.message }];
}
