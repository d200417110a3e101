import { didYouMean } from '../../logic/index.js';
import type { Directive } from '../options.js';
import { detach } from '../text/detach.js';
import type { Lexer } from './lexer.js';
import { withBase, type Namespaces } from './namespaces.js';
import { readIri } from './quoted.js';
import { PREFIX, TermReader } from './terms.js';

const KEYWORD = /@[A-Za-z]*/y;
const SECTIONS = ['@facts', '@rules', '@constraints', '@queries'];

/** Reads a directive and its optional dot. It takes effect only once it is whole, as it may be read twice. */
export function readDirective(lexer: Lexer, namespaces: Namespaces): Directive | undefined {
  const start = lexer.offset;
  const keyword = lexer.match(KEYWORD)!;
  switch (keyword.toLowerCase()) {
    case '@prefix': {
      const prefix = lexer.token(PREFIX);
      if (prefix === undefined) throw lexer.unexpected('a prefix such as "ex:"');
      namespaces.prefixes.set(detach(prefix.slice(0, -1)), withBase(namespaces, readLastIri(lexer)));
      return undefined;
    }
    case '@base':
      namespaces.base = readLastIri(lexer);
      return undefined;
    case '@top': {
      const top = new TermReader(lexer, namespaces).name('a predicate');
      lexer.accept('.');
      return { top };
    }
    case '@una':
      lexer.accept('.');
      return { uniqueNames: true };
  }
  if (!SECTIONS.includes(keyword.toLowerCase())) {
    const hint = didYouMean(keyword, ['@prefix', '@base', '@top', '@una', ...SECTIONS]);
    throw lexer.error(`"${keyword.slice(0, 60)}" is not a directive.${hint}`, start);
  }
  lexer.accept('.');
  return undefined;
}

function readLastIri(lexer: Lexer): string {
  if (!lexer.sees('<')) throw lexer.unexpected('an IRI between "<" and ">"');
  const iri = detach(readIri(lexer));
  lexer.accept('.');
  return iri;
}
