import type { ComponentChildren, JSX } from 'preact';
import { useEffect } from 'preact/hooks';

export function PageHead(props: {
  title: string;
  about: ComponentChildren;
  children?: ComponentChildren;
}): JSX.Element {
  useEffect(() => {
    document.title = `${props.title} · Bering`;
  }, [props.title]);
  return (
    <header class="page-head">
      <div>
        <h1>{props.title}</h1>
        <p class="muted">{props.about}</p>
      </div>
      {props.children && <div class="row">{props.children}</div>}
    </header>
  );
}
