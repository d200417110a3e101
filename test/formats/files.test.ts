import assert from 'node:assert/strict';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { CHUNK_BYTES } from '../../src/formats/text/bytes.js';
import { RDF } from '../../src/logic/index.js';
import { fault } from './knowledge.js';
import { read } from './reading.js';

/** In each format: a head, a blank to pad with, and the rest of a file that says p(a, "é😀"@en-gb). */
const FILES = {
  'f.dlgp': ['', 'p(a, "é😀"@en-GB).\r\n'],
  'f.nt': ['', '<urn:bering:name:a> <urn:bering:name:p> "é😀"@en-GB .\r\n'],
  'f.ttl': ['', '<a> <p> """é😀"""@en-GB.\r\n'],
  'f.rdf': [
    `<r:RDF xmlns:r="${RDF}" xmlns:n="urn:bering:name:">`,
    '<r:Description r:about="a"><n:p xml:lang="en-GB">é😀</n:p></r:Description></r:RDF>',
  ],
  'f.jsonld': ['[', '{"@id":"a","urn:bering:name:p":{"@value":"é😀","@language":"en-GB"}}]'],
  'f.csv': ['s:name,o:term\n', 'a,"""é😀""@en-GB"\r\n'],
} as const;
const ATOMS = ['p(a, "é😀"@en-gb)'];
const options = { predicate: 'p' };

for (const [name, [head, rest]] of Object.entries(FILES)) {
  test(`${name} is read gzipped, and in any Unicode encoding`, async () => {
    assert.deepEqual(await read(`${name}.gz`.toUpperCase(), gzipSync(head + rest), options), ATOMS);
    for (const encoding of ['utf8', 'utf16le', 'utf16be', 'utf32le'] as const)
      for (const addBOM of [true, false])
        assert.deepEqual(await read(name, iconv.encode(head + rest, encoding, { addBOM }), options), ATOMS, encoding);
  });

  test(`${name} may be cut into chunks at any byte`, async () => {
    for (let inFirst = 1; inFirst < Buffer.byteLength(rest); inFirst++) {
      const padding = ' '.repeat(CHUNK_BYTES - head.length - inFirst);
      assert.deepEqual(await read(name, head + padding + rest, options), ATOMS, `cut after ${inFirst} bytes`);
    }
  });
}

test('a legacy encoding is never guessed', async () => {
  const bytes = Buffer.from('p(a).\np("café").', 'latin1');
  await assert.rejects(read('f.dlgp', bytes), fault(/^f\.dlgp:2:7: .*not valid UTF-8.*--encoding/));
  assert.deepEqual(await read('f.dlgp', bytes, { encoding: 'windows-1252' }), ['p(a)', 'p("café")']);
  await assert.rejects(read('f.dlgp', bytes, { encoding: 'klingon' }), fault(/not a known encoding/));
  const xml = `<?xml version="1.0" encoding="ISO-8859-1"?>${FILES['f.rdf'].join('').replace('😀', '')}`;
  assert.deepEqual(await read('f.rdf', Buffer.from(xml, 'latin1')), ['p(a, "é"@en-gb)']);
});

test('damaged gzip is an error, never a short file', async () => {
  const packed = gzipSync('p(a).\n'.repeat(100));
  for (const length of [0, 1, 12, packed.length - 1])
    await assert.rejects(read('f.dlgp.gz', packed.subarray(0, length)), fault(/^f\.dlgp\.gz:\d+:\d+: The gzip data/));
  assert.equal((await read('f.dlgp.gz', Buffer.concat([packed, packed]))).length, 200);
});

test('what is not a known text format is named', async () => {
  await assert.rejects(read('f.txt', ''), fault(/Cannot tell the format of f\.txt.*\.dlgp/));
  await assert.rejects(read('f.csv', Buffer.from('504b03041400', 'hex'), options), fault(/workbook/));
});
