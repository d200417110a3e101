import cytoscape from 'cytoscape';
import type { Prefixes, Row } from '../api/types.js';
import { themeColour } from '../state/theme.js';
import { briefLabel } from '../terms.js';
import { clipped, type Draw } from './drawing.js';

const MARGIN = 36;
const FONT_SIZE = 11;

/** Each term is a node, and each row a path from its first column to its last. */
function elementsOf(rows: readonly Row[], prefixes: Prefixes): cytoscape.ElementDefinition[] {
  const nodes = new Map<string, cytoscape.ElementDefinition>();
  const edges = new Map<string, cytoscape.ElementDefinition>();
  function nodeOf(term: string): string {
    const node = nodes.get(term) ?? { data: { id: `n${nodes.size}`, label: clipped(briefLabel(term, prefixes), 28) } };
    nodes.set(term, node);
    return node.data.id ?? '';
  }
  for (const [row, terms] of rows.entries()) {
    const path = terms.filter((term) => term !== null).map(nodeOf);
    for (const [i, target] of path.slice(1).entries()) {
      const id = `${path[i]}-${target}`;
      if (!edges.has(id)) edges.set(id, { data: { id, source: path[i], target, row } });
    }
  }
  return [...nodes.values(), ...edges.values()];
}

function styles(font: string): cytoscape.StylesheetJson {
  const size = (node: cytoscape.NodeSingular): number => 8 + 3 * Math.sqrt(node.indegree(false));
  const [accent, edge] = [themeColour('accent-fill'), themeColour('line-strong')];
  return [
    {
      selector: 'node',
      style: {
        width: size,
        height: size,
        label: 'data(label)',
        color: themeColour('text'),
        'background-color': accent,
        'font-family': font,
        'font-size': (node: cytoscape.NodeSingular): number => FONT_SIZE / Math.max(1, node.cy().zoom()),
        'text-valign': 'bottom',
        'text-margin-y': 3,
        'text-outline-color': themeColour('surface'),
        'text-outline-width': 2,
      },
    },
    { selector: 'node[[indegree = 0]]', style: { 'background-color': themeColour('muted') } },
    { selector: 'node.crowded', style: { 'text-opacity': 0 } },
    { selector: 'node.pointed', style: { 'text-opacity': 1, 'z-index': 1, 'text-outline-width': 4 } },
    {
      selector: 'edge',
      style: {
        width: 1.3,
        'curve-style': 'bezier',
        'line-color': edge,
        'target-arrow-color': edge,
        'target-arrow-shape': 'triangle',
        'arrow-scale': 0.8,
      },
    },
    { selector: 'edge.pointed', style: { width: 2.5, 'line-color': accent, 'target-arrow-color': accent } },
  ];
}

/** Spreads the nodes over the whole element. Zooming to fit would shrink the labels and waste its width. */
function fill(graph: cytoscape.Core): void {
  const points = graph.nodes().map((node) => ({ ...node.position() }));
  const scale = (axis: 'x' | 'y', length: number, margin: number): ((value: number) => number) => {
    const values = points.map((point) => point[axis]);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return (value) => (high > low ? margin + ((value - low) / (high - low)) * (length - 2 * margin) : length / 2);
  };
  const [x, y] = [scale('x', graph.width(), 1.5 * MARGIN), scale('y', graph.height() - 10, MARGIN / 2)];
  graph.nodes().positions((node) => ({ x: x(node.position('x')), y: y(node.position('y')) }));
  graph.viewport({ zoom: 1, pan: { x: 0, y: 0 } });
  thinLabels(graph);
}

/** Hides each label that would cover that of a busier node. Pointing at its node, or zooming in, shows it. */
function thinLabels(graph: cytoscape.Core): void {
  const shown: { x: number; y: number; reach: number }[] = [];
  graph.batch(() => {
    for (const node of graph.nodes().sort((a, b) => b.degree(true) - a.degree(true))) {
      const { x, y } = node.renderedPosition();
      const reach = 0.28 * FONT_SIZE * (node.data('label') as string).length;
      const isCrowded = shown.some(
        (other) => Math.abs(other.x - x) < other.reach + reach && Math.abs(other.y - y) < 1.2 * FONT_SIZE,
      );
      if (!isCrowded) shown.push({ x, y, reach });
      node.toggleClass('crowded', isCrowded);
    }
  });
  graph.style().update();
}

export function drawGraph(
  rows: readonly Row[],
  prefixes: Prefixes,
  zoomable: boolean,
  onRow?: (row: Row) => void,
): Draw {
  return (container) => {
    const graph = cytoscape({
      container,
      elements: elementsOf(rows, prefixes),
      style: styles(getComputedStyle(container).fontFamily.replaceAll('"', '')),
      layout: { name: 'circle' },
      userZoomingEnabled: zoomable,
      userPanningEnabled: zoomable,
      autounselectify: true,
      minZoom: 0.3,
      maxZoom: 4,
    });
    graph.layout({ name: 'cose', animate: false, fit: false, nodeDimensionsIncludeLabels: true, numIter: 400 }).run();
    fill(graph);
    // Cytoscape reports a resize late, and so maybe after the graph has left the page.
    graph.on('resize', () => graph.destroyed() || fill(graph));
    graph.on('zoom dragfree', () => thinLabels(graph));
    graph.on('mouseover mouseout', 'node', ({ target, type }) =>
      (target as cytoscape.NodeSingular).toggleClass('pointed', type === 'mouseover'),
    );
    if (!onRow) return () => graph.destroy();
    graph.on('tap', 'edge', ({ target }) =>
      onRow(rows[(target as cytoscape.EdgeSingular).data('row') as number] ?? []),
    );
    graph.on('mouseover mouseout', 'edge', ({ target, type }) => {
      (target as cytoscape.EdgeSingular).toggleClass('pointed', type === 'mouseover');
      container.style.cursor = type === 'mouseover' ? 'pointer' : '';
    });
    return () => graph.destroy();
  };
}
