/** From top to bottom: a layer imports only those after it. */
const layers = [
  'cli',
  'tools',
  'app',
  'graphql',
  'knowledge',
  'reasoning',
  'query',
  'federation',
  'connectors',
  'formats',
  'store',
  'logic',
];
const within = (folders) => `^src/(${folders.join('|')})/`;
const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

module.exports = {
  forbidden: [
    ...layers
      .slice(1)
      .map((layer, above) =>
        forbid(`${layer}-imports-upward`, { path: within([layer]) }, { path: within(layers.slice(0, above + 1)) }),
      ),
    forbid(
      'only-app-wires-connectors',
      { path: '^src/', pathNot: within(['tools', 'app', 'connectors']) },
      { path: within(['connectors']) },
    ),
    forbid('connectors-import-only-store-and-logic', { path: within(['connectors']) }, { path: within(['formats']) }),
    forbid('logic-is-pure', { path: within(['logic']) }, { pathNot: within(['logic']) }),
    forbid('console-uses-only-the-api', { path: '^console/' }, { path: '^src/' }),
    forbid('no-cycles', {}, { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } }),
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
  },
};
