import { useEffect, useState } from 'preact/hooks';
import type { View } from '../api/types.js';

export interface Route {
  readonly page: string;
  readonly params: URLSearchParams;
}

function currentRoute(): Route {
  const [, page, search] = /^#?\/?([^?]*)\??(.*)$/s.exec(location.hash) ?? [];
  return { page: page || 'dashboard', params: new URLSearchParams(search) };
}

export function useRoute(): Route {
  const [route, setRoute] = useState(currentRoute);
  useEffect(() => {
    const update = (): void => setRoute(currentRoute());
    addEventListener('hashchange', update);
    return (): void => removeEventListener('hashchange', update);
  }, []);
  return route;
}

export function queryLink(query: string, view: View = 'TABLE'): string {
  return linkTo('query', { q: query, view: view.toLowerCase() });
}

/** Leaves out the parameters that are empty. */
export function linkTo(page: string, params: Readonly<Record<string, string | undefined>> = {}): string {
  const search = String(
    new URLSearchParams(Object.entries(params).filter((pair): pair is [string, string] => !!pair[1])),
  );
  return `#/${page}${search && `?${search}`}`;
}
