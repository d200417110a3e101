import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Tile } from '../api/types.js';
import { Notice } from '../ui/states.js';
import { TileCard, type Arranging } from './tile-card.js';
import { tileText } from './tiles.js';

interface Props {
  tiles: readonly Tile[];
  /** The index of a tile that was just added or changed. */
  fresh: number | undefined;
  arranging?(tile: Tile, index: number): Arranging;
}

export function TileGrid({ tiles, fresh, arranging }: Props): JSX.Element {
  const [warnings, setWarnings] = useState<ReadonlyMap<string, readonly string[]>>(new Map());
  // A key follows its tile when it moves, and tells equal tiles apart.
  const texts = tiles.map(tileText);
  const keys = texts.map((text, i) => `${text}${texts.slice(0, i).filter((other) => other === text).length}`);
  // Those that several tiles have, such as that the data breaks a constraint.
  const all = keys.flatMap((key) => warnings.get(key) ?? []);
  const common = [...new Set(all.filter((warning, i) => all.indexOf(warning) < i))];
  return (
    <>
      {common.map((warning) => (
        <Notice tone="warn">{warning}</Notice>
      ))}
      <div class="tiles">
        {tiles.map((tile, index) => (
          <TileCard
            key={keys[index]}
            tile={tile}
            place={index}
            isFresh={index === fresh}
            told={common}
            arranging={arranging?.(tile, index)}
            onWarnings={(own) => setWarnings((before) => new Map(before).set(keys[index] ?? '', own))}
          />
        ))}
      </div>
    </>
  );
}
