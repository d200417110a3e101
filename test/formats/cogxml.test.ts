import assert from 'node:assert/strict';
import { test } from 'node:test';
import { fault, openWith } from './knowledge.js';
import { limited, read } from './reading.js';

const file = (body: string) => `<?xml version="1.0"?>
<!DOCTYPE cogxml SYSTEM "cogxml.dtd">
<cogxml><support>
  <conceptTypes>
    <ctype id="t0" label="Animal" x="1"/><ctype id="t1" label="Cat"><translation lang="fr" label="Chat"/></ctype>
    <ctype id="t2" label="Place"/><ctype id="t3" label="Mat"/><order id1="t1" id2="t0"/>
  </conceptTypes>
  <relationTypes>
    <rtype id="r0" label="near" idSignature="t0 t2"/><rtype id="r1" label="on" idSignature="t0 t2"/>
    <rtype id="r2" label="mother" idSignature="t0 t0"/><order id1="r1" id2="r0"/>
  </relationTypes>
  <conformity><marker id="m0" label="tom" idType="t0"/></conformity>
  <bannedTypes><bannedType><type id="t0"/><type id="t2"/></bannedType></bannedTypes>
</support>
${body}
</cogxml>`;
const link = (type: string, from: string, to: string) =>
  `<relation id="r" idType="${type}"/><edge rid="r" cid="${to}" label="2"/><edge rid="r" cid="${from}" label="1"/>`;

const STORY = file(`<graph nature="fact">
  <concept id="a" idType="t1" referent="individual" idMarker="m0"/><concept id="b" coreferenceClass="k"/>
  <concept id="c" idType="t3" coreferenceClass="k"><nesting idType="n"><graph/></nesting></concept>${link('r1', 'a', 'b')}
</graph>
<rule id="born">
  <hypt><graph><concept id="h" idType="t1"/></graph></hypt>
  <conc><graph><concept id="c"/><concept id="d" idType="t1"/>${link('r2', 'c', 'd')}</graph></conc>
  <conPts><couple idC1="h" idC2="c"/></conPts>
</rule>
<graph nature="pattern"><concept id="a" idType="t3"/></graph><graph nature="pattern"/>`);

test('hierarchies, signatures, facts and rules apply, and what is left out is reported', async (t) => {
  const { kb } = await openWith({ 'story.cogxml': STORY }, 'rules: [story.cogxml]');
  t.after(() => kb.close());
  assert.deepEqual((await kb.ask('?(X) :- near(X, Y), <Mat>(Y), <Place>(Y).')).rows, [['tom']]);
  assert.equal(await kb.entails('? :- mother(tom, M), mother(M, G), <Animal>(G).'), true);
  assert.equal(await kb.entails('? :- mother(tom, tom).'), false);
  assert.deepEqual(kb.warnings, [
    'story.cogxml:17:52: Left out: <nesting>.',
    'story.cogxml:24:1: Left out: a graph of the nature "pattern", here and 1 more.',
  ]);
  await assert.rejects(kb.addAtoms({ text: '<Place>(tom).' }), { code: 'CONSTRAINT_VIOLATED' });
  assert.deepEqual(await read('story.cogxml', STORY), [
    '<Animal>(tom)',
    '<Cat>(tom)',
    '<Mat>(_:local_n0)',
    'on(tom, _:local_n0)',
  ]);
});

test('a mistake is told with its place', async () => {
  for (const [body, message] of [
    ['<graph><concept id="a" idType="t9"/></graph>', /:15:8: No concept type has the id "t9"/],
    ['<graph><concept id="a"/><concept id="a"/></graph>', /:15:25: Two concepts/],
    [`<graph><concept id="a"/>${link('r1', 'a', 'z')}</graph>`, /:15:\d+: "cid" is "z"/],
    [
      '<graph><concept id="a"/><relation id="r" idType="r1"/><edge rid="r" cid="a" label="1"/></graph>',
      /:15:25: This on needs edges with the labels 1 to 2/,
    ],
    ['<rule><hypt><graph/></hypt></rule>', /:15:1: .*<conc>/],
    ['<graph>', /:16:9: This is not well-formed XML/],
  ] as const)
    await assert.rejects(read('bad.cogxml', file(body)), fault(message), body);
  await assert.rejects(read('bad.cogxml', '<html/>'), fault(/:1:1: This XML is not CoGXML/));
  await assert.rejects(read('story.xml', '<cogxml>\n</cogxml>'), fault(/ending \.cogxml/));
  await assert.rejects(read('big.cogxml', file('<a>'.repeat(10_000))), fault(/maxNesting/, 'LIMIT_EXCEEDED'));
  await assert.rejects(
    read('big.cogxml', STORY, limited({ maxStatementBytes: 300 })),
    fault(/maxStatementBytes/, 'LIMIT_EXCEEDED'),
  );
});
