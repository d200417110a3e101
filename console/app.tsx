import type { JSX } from 'preact';
import { useErrorBoundary, useMemo, useState } from 'preact/hooks';
import { AdminPage } from './admin/page.js';
import { Client } from './api/client.js';
import { asApiError } from './api/error.js';
import type { Catalog, Gateway } from './api/types.js';
import { DashboardPage } from './dashboard/page.js';
import { OverviewPage } from './overview/page.js';
import { QueryPage } from './query/page.js';
import { useRoute, type Route } from './state/route.js';
import { readSaved, writeSaved } from './state/saved.js';
import { SessionContext } from './state/session.js';
import { useTheme } from './state/theme.js';
import { useLoad } from './state/use-load.js';
import { TokenForm } from './token-form.js';
import { TopBar } from './top-bar.js';
import { Empty, Failure, Loaded } from './ui/states.js';

const PAGES = new Map<string, (props: { route: Route }) => JSX.Element>([
  ['dashboard', DashboardPage],
  ['overview', OverviewPage],
  ['query', QueryPage],
  ['admin', AdminPage],
]);

const GATEWAY = '{ gateway { version admin prefixes dashboard { title query view } } }';
const CATALOG = `{
  stores { name kind available writable atomCount problem }
  predicates { name arity stores atomCount derived live }
}`;

export function App(): JSX.Element {
  const route = useRoute();
  const [dark, flipTheme] = useTheme();
  const [token, keepToken] = useState(() => readSaved('sessionStorage', 'token') ?? '');
  const client = useMemo(() => new Client(token), [token]);
  const about = useLoad((signal) => client.request<{ gateway: Gateway }>(GATEWAY, {}, signal), [client]);
  // Apart, because a store that is down may be slow to say so, and no page but the overview has to wait for it.
  const catalog = useLoad((signal) => client.request<Catalog>(CATALOG, {}, signal), [client, about.error]);
  function setToken(next: string): void {
    writeSaved('sessionStorage', 'token', next || null);
    keepToken(next);
  }
  return (
    <>
      <TopBar
        pages={[...PAGES.keys()]}
        page={route.page}
        signedIn={token !== ''}
        admin={about.value?.gateway.admin ?? false}
        {...{ dark, flipTheme, setToken }}
      />
      <main class="stack">
        {about.error?.code === 'UNAUTHENTICATED' ? (
          <section class="card padded gate stack">
            <h1>{token ? 'The gateway no longer takes this token' : 'This gateway needs a token'}</h1>
            <TokenForm onToken={setToken} />
          </section>
        ) : (
          <Loaded load={about}>
            {({ gateway }) => (
              <SessionContext.Provider value={{ client, gateway, catalog, dark, setToken }}>
                <Page key={route.page} route={route} />
              </SessionContext.Provider>
            )}
          </Loaded>
        )}
      </main>
    </>
  );
}

function Page({ route }: { route: Route }): JSX.Element {
  const [error, retry] = useErrorBoundary();
  const Content = PAGES.get(route.page);
  if (error) return <Failure error={asApiError(error)} retry={retry} />;
  if (Content) return <Content route={route} />;
  return (
    <Empty title="There is no such page">
      <a href="#/dashboard">Go to the dashboard</a>
    </Empty>
  );
}
