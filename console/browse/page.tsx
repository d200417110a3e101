import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { Type } from '../api/types.js';
import { linkTo, type Route } from '../state/route.js';
import { useSession, useStoreColour } from '../state/session.js';
import { PageHead } from '../ui/page-head.js';
import { Empty, Loaded } from '../ui/states.js';
import { ObjectCard } from './object-card.js';
import { ObjectList } from './object-list.js';

export function BrowsePage({ route }: { route: Route }): JSX.Element {
  return (
    <>
      <PageHead title="Browse" about="The objects of each type. Follow a link, whichever store it leads to." />
      <Loaded load={useSession().types}>{(types) => <Browser route={route} types={types} />}</Loaded>
    </>
  );
}

function Browser({ route, types }: { route: Route; types: readonly Type[] }): JSX.Element {
  const colourOf = useStoreColour();
  const name = route.params.get('type') ?? types[0]?.name;
  const type = types.find((one) => one.name === name);
  const id = route.params.get('id');
  const list = useRef<HTMLElement>(null);
  useEffect(() => list.current?.querySelector('[aria-current]')?.scrollIntoView({ block: 'nearest' }), [type]);
  if (!types.length)
    return (
      <Empty title="There are no types to browse">
        <p>
          The gateway has no typed schema, or this token sees none of it. The <a href="#/overview">overview</a> lists
          the predicates.
        </p>
      </Empty>
    );
  return (
    <div class="browser">
      <nav ref={list} class="pills" aria-label="Types">
        {types.map((one) => (
          <a
            href={linkTo('browse', { type: one.name })}
            aria-current={one === type ? 'page' : undefined}
            title={one.stores.join(', ')}
          >
            <span class="status" style={{ '--tone': colourOf(one.stores[0]) }} />
            {one.name}
          </a>
        ))}
      </nav>
      {!type ? (
        <Empty title={`There is no type ${name}`}>Or this token may not see it.</Empty>
      ) : id === null ? (
        <ObjectList key={`${type.name} ${route.params}`} {...{ type, types, route }} />
      ) : (
        <ObjectCard key={`${type.name} ${id}`} {...{ type, types, id }} />
      )}
    </div>
  );
}
