import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { Editor } from '../editor/editor.js';
import { queryLink, type Route } from '../state/route.js';
import { useSession } from '../state/session.js';
import { useDraft } from '../state/use-draft.js';
import { useLoad } from '../state/use-load.js';
import { queryFor, shorten } from '../terms.js';
import { isGraphql } from '../typed/document.js';
import { Choice } from '../ui/choice.js';
import { Icon } from '../ui/icon.js';
import { PageHead } from '../ui/page-head.js';
import { Empty, Failure, Loading } from '../ui/states.js';
import { AnswersCard, TABS, type Tab } from './answers-card.js';
import { METHODS, REASONINGS, ask, type Question } from './asking.js';

export function QueryPage({ route }: { route: Route }): JSX.Element {
  const { client } = useSession();
  const [text, edit] = useDraft('query', '');
  const [reasoning, setReasoning] = useState('AUTO');
  const [method, setMethod] = useState('AUTO');
  const [tab, setTab] = useState<Tab>('TABLE');
  const [question, setQuestion] = useState<Question>();
  const {
    value: asked,
    error,
    loading,
  } = useLoad(async (signal) => question && ask(client, question, signal), [client, question]);
  const running = loading && question !== undefined;

  function run(query: string): void {
    if (query.trim()) setQuestion({ query, reasoning, method });
  }
  useEffect(() => {
    const query = route.params.get('q');
    if (query === null) return;
    edit(query);
    setTab(TABS.find((name) => name === route.params.get('view')?.toUpperCase()) ?? 'TABLE');
    run(query);
  }, [route]);
  useEffect(() => {
    if (question) run(text);
  }, [reasoning, method]);
  // The address always holds the query that was last run, so it can be reloaded and sent on.
  useEffect(() => {
    if (question && location.hash.startsWith('#/query'))
      history.replaceState(null, '', queryLink(question.query, tab === 'PLAN' || tab === 'JSON' ? 'TABLE' : tab));
  }, [question, tab]);

  return (
    <>
      <PageHead
        title="Query"
        about="Ask in GraphQL, DLGP or SPARQL, across all stores. Click an answer to see why it holds."
      />
      <section class="card composer">
        <Editor
          label="Query"
          hint="?(X, Y) :- predicate(X, Y)."
          value={text}
          focused={!route.params.has('q')}
          error={error}
          onChange={edit}
          onSubmit={run}
        />
        <footer class="row">
          <button class="primary" disabled={!text.trim()} onClick={() => run(text)}>
            <Icon name="play" />
            Run
          </button>
          {running && <button onClick={() => setQuestion(undefined)}>Cancel</button>}
          <span class="muted small keys">
            <kbd>{/Mac|iP/.test(navigator.platform) ? '⌘' : 'Ctrl'} Enter</kbd> runs, <kbd>Ctrl Space</kbd> completes
          </span>
          <span class="spacer" />
          <div class="row" hidden={isGraphql(text)}>
            <Choice<string> label="Reasoning" options={REASONINGS} value={reasoning} onChange={setReasoning} />
            <Choice<string> label="Join" options={METHODS} words={{ CSP: 'CSP' }} value={method} onChange={setMethod} />
          </div>
        </footer>
      </section>
      {error ? (
        <Failure error={error} />
      ) : !question ? (
        <Suggestions />
      ) : running || asked?.question !== question ? (
        <Loading />
      ) : (
        <AnswersCard asked={asked} tab={tab} onTab={setTab} />
      )}
    </>
  );
}

function Suggestions(): JSX.Element {
  const { gateway, catalog, types } = useSession();
  const typed = (types.value ?? []).slice(0, 4).map(({ name, list, fields }) => {
    const plain = fields.filter(({ isLink, many }) => !isLink && !many).slice(0, 6);
    const nodes = plain.map((field) => field.name).join(' ');
    return {
      title: `${name} in GraphQL`,
      href: queryLink(`{\n  ${list}(first: 20) {\n    totalCount\n    nodes { ${nodes} }\n  }\n}`),
    };
  });
  const untyped = gateway.dashboard.length
    ? gateway.dashboard.map(({ title, query, view }) => ({
        title,
        href: queryLink(query.trim(), view === 'NUMBER' ? 'TABLE' : view),
      }))
    : (catalog.value?.predicates ?? []).map(({ name, arity }) => ({
        title: shorten(name, gateway.prefixes),
        href: queryLink(queryFor(name, arity, gateway.prefixes)),
      }));
  const links = [...typed, ...untyped];
  if (!links.length && catalog.value)
    return (
      <Empty title="There is nothing to ask about yet">
        <p>
          Add atoms on the <a href="#/admin">admin page</a>, or with <code>bering load</code>.
        </p>
      </Empty>
    );
  return (
    <Empty title={links.length ? 'Write a query, or start from one of these' : 'Write a query'}>
      <div class="row suggestions">
        {links.slice(0, 12).map(({ title, href }) => (
          <a class="button" href={href}>
            {title}
          </a>
        ))}
      </div>
    </Empty>
  );
}
