import type { JSX } from 'preact';
import { useErrorBoundary, useMemo, useState } from 'preact/hooks';
import { AdminPage } from './admin/page.js';
import { Client } from './api/client.js';
import { asApiError } from './api/error.js';
import type { Catalog, Gateway, Type } from './api/types.js';
import { BrowsePage } from './browse/page.js';
import { DashboardPage } from './dashboard/page.js';
import { OverviewPage } from './overview/page.js';
import { QueryPage } from './query/page.js';
import { useRoute, type Route } from './state/route.js';
import { forgetSession, readSaved, writeSaved } from './state/saved.js';
import { SessionContext } from './state/session.js';
import { useTheme } from './state/theme.js';
import { useInterval } from './state/use-interval.js';
import { useLoad } from './state/use-load.js';
import { TokenForm } from './token-form.js';
import { TopBar } from './top-bar.js';
import { Empty, Failure, Loaded } from './ui/states.js';

const PAGES = new Map<string, (props: { route: Route }) => JSX.Element>([
  ['dashboard', DashboardPage],
  ['browse', BrowsePage],
  ['query', QueryPage],
  ['overview', OverviewPage],
  ['admin', AdminPage],
]);

const GATEWAY = '{ gateway { version admin signedIn roles prefixes dashboard { title query view } } }';
const CATALOG = `{
  stores { name kind available writable atomCount problem writePending }
  predicates { name arity stores atomCount derived live }
}`;
const TYPES = `{ gateway { types {
  name description stores lookup list aggregate create update delete
  fields { name description type isLink many required stores filter operators choices editable }
} } }`;
const TOKEN_CHECK_MS = 10_000;

export function App(): JSX.Element {
  const [token, keepToken] = useState(() => readSaved('sessionStorage', 'token') ?? '');
  const [signIns, setSignIns] = useState(0);
  function setToken(next: string): void {
    if (!next) forgetSession();
    writeSaved('sessionStorage', 'token', next || null);
    keepToken(next);
    setSignIns(signIns + 1);
  }
  // The key drops all that was read with another token at once, whether or not the gateway answers.
  return <Console key={signIns} token={token} setToken={setToken} />;
}

function Console({ token, setToken }: { token: string; setToken(token: string): void }): JSX.Element {
  const route = useRoute();
  const [dark, flipTheme] = useTheme();
  const [wasRejected, setRejected] = useState(false);
  const client = useMemo(() => new Client(token, () => setRejected(true)), []);
  const about = useLoad((signal) => client.request<{ gateway: Gateway }>(GATEWAY, {}, signal), []);
  // Apart, because a store that is down may be slow to say so, and no page but the overview has to wait for it.
  const catalog = useLoad((signal) => client.request<Catalog>(CATALOG, {}, signal), [about.error]);
  const types = useLoad(
    async (signal) => (await client.request<{ gateway: { types: Type[] } }>(TYPES, {}, signal)).gateway.types,
    [about.error],
  );
  // A gateway that is open for reading lets any token pass, so it has to be asked.
  const isRejected = wasRejected || (token !== '' && about.value?.gateway.signedIn === false);
  useInterval(() => {
    if (!token || isRejected) return;
    client.request<{ gateway: Gateway }>('{ gateway { signedIn } }', {}, AbortSignal.timeout(TOKEN_CHECK_MS)).then(
      ({ gateway }) => gateway.signedIn || setRejected(true),
      () => undefined,
    );
  }, TOKEN_CHECK_MS);
  return (
    <>
      <TopBar
        pages={[...PAGES.keys()]}
        page={route.page}
        hasToken={token !== ''}
        gateway={isRejected ? undefined : about.value?.gateway}
        {...{ dark, flipTheme, setToken }}
      />
      <main class="stack">
        {isRejected ? (
          <section class="card padded gate stack">
            <h1>{token ? 'The gateway no longer takes this token' : 'This gateway needs a token'}</h1>
            {token && <p>It has expired or was withdrawn. Sign in again, and what you were typing will be there.</p>}
            <TokenForm onToken={setToken} />
          </section>
        ) : (
          <Loaded load={about}>
            {({ gateway }) => (
              <SessionContext.Provider value={{ client, gateway, catalog, types, dark, setToken }}>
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
