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
  return `#/query?${new URLSearchParams({ q: query, view: view.toLowerCase() })}`;
}
