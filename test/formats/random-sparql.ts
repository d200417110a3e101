/**
 * Random graphs and SPARQL queries over a tiny vocabulary. Each variable keeps to one sort of value, since the
 * comparisons between sorts are where Bering departs from SPARQL on purpose (docs/sparql.md).
 */
import fc from 'fast-check';

type Text = fc.Arbitrary<string>;

const among = (words: string) => fc.constantFrom(...words.split(' '));
const some = (item: Text, least: number, most: number, separator = ' ') =>
  fc.array(item, { minLength: least, maxLength: most }).map((items) => items.join(separator));
const maybe = (item: Text) => fc.oneof(fc.constant(''), item);
const seldom = (item: Text) => fc.oneof({ arbitrary: fc.constant(''), weight: 3 }, item);
const often = (arbitrary: Text, weight: number) => ({ arbitrary, weight });

/** A template whose holes are filled at random. */
function q(pieces: TemplateStringsArray, ...holes: Text[]): Text {
  return fc.tuple(...holes).map((texts) => pieces.reduce((all, piece, i) => all + texts[i - 1] + piece));
}

export const PREFIXES = 'PREFIX : <http://e.org/> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n';

const NODE = among(':n0 :n1 :n2 :n3');
const NUMBER = among('0 1 2 -3 2.5');
const TEXT = among('"" "a" "ab" "Ba" "é😀b"');
const TAGGED = among('"a"@en "ab"@en-gb "a"@fr');
const DATE = among('2020-01-02T03:04:05Z 2020-01-02T04:04:05+01:00 1999-12-31T23:59:30.5Z').map(
  (lexical) => `"${lexical}"^^xsd:dateTime`,
);
const [node, number, text] = [among('?a ?b ?C'), among('?m ?n'), among('?s ?t')];
const variable = fc.oneof(often(node, 2), number, text, among('?l ?d'));

export const graphs = some(
  fc.oneof(
    often(q`${NODE} ${among(':p :q')} ${NODE} .`, 4),
    q`${NODE} a ${among(':K :L')} .`,
    often(q`${NODE} :number ${NUMBER} .`, 2),
    often(q`${NODE} :text ${TEXT} .`, 2),
    q`${NODE} :label ${TAGGED} .`,
    q`${NODE} :date ${DATE} .`,
  ),
  35,
  45,
  '\n',
);

const end = fc.oneof(often(node, 8), NODE, fc.constant('[]'));
const triple = fc.oneof(
  often(q`${end} ${among(':p :q')} ${end} .`, 6),
  q`${end} a ${among(':K :L ?k')} .`,
  often(q`${end} :number ${fc.oneof(often(number, 6), NUMBER)} .`, 3),
  often(q`${end} :text ${fc.oneof(often(text, 6), TEXT)} .`, 3),
  q`${end} ${fc.constantFrom(':label ?l', ':date ?d', '?v ?o', '?v :n1', ':none ?a')} .`,
);
const values = fc.oneof(
  q`VALUES ${node} { ${some(NODE, 1, 3)} }`,
  q`VALUES (${node} ${number}) { ${some(q`(${fc.oneof(NODE, among('UNDEF'))} ${fc.oneof(NUMBER, among('UNDEF'))})`, 1, 3)} }`,
);
const ORDERING = among('= != < <= > >=');

const grammar = fc.letrec<Record<'number' | 'text' | 'words' | 'test' | 'element' | 'group' | 'select', string>>(
  (tie) => {
    const [n, t, w, test, group] = [tie('number'), tie('text'), tie('words'), tie('test'), tie('group')];
    const expression = { maxDepth: 3, depthIdentifier: 'expression', depthSize: 'medium' } as const;
    const pattern = { maxDepth: 3, depthIdentifier: 'pattern', depthSize: 'medium' } as const;
    const count = q`COUNT(${maybe(among('DISTINCT'))} ${fc.oneof(variable, among('*'))})`;
    const inner = fc.oneof(
      triple,
      q`FILTER (${test})`,
      q`OPTIONAL { ${triple} }`,
      q`{ ${triple} } UNION { ${triple} FILTER (${test}) }`,
      q`FILTER ${maybe(among('NOT'))} EXISTS { ${triple} }`,
    );
    const exists = q`FILTER ${maybe(among('NOT'))} EXISTS { ${triple} ${some(inner, 0, 2)} }`;
    return {
      number: fc.oneof(
        expression,
        often(fc.oneof(often(number, 2), NUMBER), 8),
        // Oxigraph finds no value for a decimal times zero.
        fc.oneof(q`(${n} ${among('+ -')} ${n})`, q`(xsd:integer(${n}) * xsd:integer(${n}))`),
        q`(${n} / ${among('2 -4 0')})`,
        q`${among('ABS CEIL FLOOR ROUND - + xsd:integer xsd:decimal')}(${n})`,
        q`STRLEN(${w})`,
        q`${among('YEAR MONTH DAY HOURS MINUTES SECONDS')}(?d)`,
        fc.oneof(q`IF(${test}, ${n}, ${n})`, q`COALESCE(${n}, ${n})`),
      ),
      text: fc.oneof(
        expression,
        often(fc.oneof(often(text, 2), TEXT), 6),
        q`STR(${fc.oneof(node, n, w)})`,
        q`${among('UCASE LCASE ENCODE_FOR_URI')}(${t})`,
        q`${among('CONCAT STRBEFORE STRAFTER COALESCE')}(${t}, ${t})`,
        q`LANG(${fc.oneof(w, variable)})`,
      ),
      words: fc.oneof(
        expression,
        often(fc.oneof(t, among('?l'), TAGGED), 4),
        q`SUBSTR(${w}, ${among('1 2 9 1,0 2,1')})`,
        q`${among('CONCAT STRBEFORE STRAFTER')}(${w}, ${w})`,
        q`REPLACE(${w}, ${among('"a" "(a)(b)" "^."')}, ${among('"" "x" "$1$1"')})`,
        q`STRLANG(${t}, "en")`,
      ),
      test: fc.oneof(
        expression,
        often(
          fc.oneof(
            q`${among('BOUND !BOUND')}(${variable})`,
            q`(${node} ${among('= !=')} ${fc.oneof(node, NODE)})`,
            q`(${number} ${ORDERING} ${fc.oneof(number, NUMBER)})`,
          ),
          6,
        ),
        fc.oneof(q`(${n} ${ORDERING} ${n})`, q`(${t} ${ORDERING} ${t})`, q`(?d ${ORDERING} ${DATE})`),
        often(q`(${test} ${among('&& ||')} ${test})`, 2),
        fc.oneof(q`(!(${test}))`, q`(!(${n}))`, q`(!(${t}))`),
        q`(${node} ${maybe(among('NOT'))} IN (${some(fc.oneof(node, NODE), 1, 3, ', ')}))`,
        fc.oneof(
          q`${among('isIRI isBlank isLiteral isNumeric')}(${fc.oneof(variable, among('?o'))})`,
          q`sameTerm(${variable}, ${variable})`,
          q`(DATATYPE(${w}) = xsd:string)`,
        ),
        fc.oneof(
          q`${among('CONTAINS STRSTARTS STRENDS')}(${w}, ${w})`,
          q`REGEX(${w}, ${among('"^a" "b$" "^b","i" "^...$"')})`,
          q`LANGMATCHES(LANG(?l), ${among('"en" "*" "FR"')})`,
        ),
      ),
      element: fc.oneof(
        pattern,
        often(triple, 10),
        often(q`FILTER (${test})`, 3),
        often(q`OPTIONAL ${group}`, 3),
        often(q`${group} UNION ${group}`, 2),
        often(exists, 2),
        values,
        group,
        fc.oneof(q`BIND (${n} AS ${number})`, q`BIND (${t} AS ${text})`, q`BIND (${w} AS ?l)`),
        q`{ ${tie('select')} }`,
      ),
      group: q`{ ${fc.oneof(often(triple, 4), fc.constant(''))} ${some(tie('element'), 0, 3)} }`,
      select: fc.oneof(
        q`SELECT ${maybe(among('DISTINCT'))} ?a ${among('?b ?m ?s')} ${group}`,
        q`SELECT ?a ?m ${group} ORDER BY ${among('?m DESC(?m)')} ?a LIMIT ${among('0 1 3')} ${seldom(q`OFFSET 1`)}`,
        q`SELECT ?a (${count} AS ?n) ${group} GROUP BY ?a`,
      ),
    };
  },
);

const { group } = grammar;
const distinct = maybe(among('DISTINCT'));
const key = (name: string) => among(`${name} DESC(${name})`);
/** An aggregate is given no unbound value: SPARQL then drops its result, while Bering passes over the row. */
const aggregate = fc.oneof(
  q`COUNT(${distinct} ${fc.oneof(variable, among('*'))})`,
  q`${among('SUM MIN MAX')}(${distinct} COALESCE(${grammar.number}, 1))`,
  q`FLOOR(AVG(COALESCE(${grammar.number}, 1)) + 0.5)`,
  q`${among('MIN MAX')}(COALESCE(${grammar.text}, "z"))`,
  q`STRLEN(GROUP_CONCAT(${distinct} COALESCE(${text}, "z"); SEPARATOR="--"))`,
);

/** Two patterns that only a filter joins. Two of the dates are equal without being the same term. */
const equalities = among(':p :number :text :date').chain((name) => {
  const [left, right] = [`?a ${name} ?x .`, `?b ${name} ?y .`];
  return q`FILTER (${among('?x=?y ?y=?x sameTerm(?x,?y)')} ${maybe(among('&&?a!=?b &&?a=?b ||?a=?b'))})`.chain(
    (filter) =>
      fc.constantFrom(
        `${left} ${right} ${filter}`,
        `${left} OPTIONAL { ${right} ${filter} }`,
        `${left} FILTER NOT EXISTS { ${right} ${filter} }`,
        `?a :q ?c OPTIONAL { ${left} } OPTIONAL { ${right} ${filter} }`,
      ),
  );
});

const { path } = fc.letrec<{ path: string }>((tie) => ({
  path: fc.oneof(
    { maxDepth: 3, depthSize: 'medium' },
    often(among(':p :q :p :q :number a :none'), 3),
    often(q`(${tie('path')})${among('* + ?')}`, 3),
    q`(${tie('path')}${among('/ |')}${tie('path')})`,
    q`(^(${tie('path')}))`,
    among('!:p !(:p|a) !(^:q) !(:q|^:p|^:number)'),
  ),
}));
const link = q`${end} ${path} ${end} .`;

export const queries = {
  // Oxigraph drops some of the duplicates that a path has by the standard.
  paths: q`SELECT DISTINCT ?a ?b ?C { ${maybe(triple)} ${link} ${maybe(
    fc.oneof(triple, link, q`OPTIONAL { ${link} }`, q`FILTER NOT EXISTS { ${link} }`),
  )} }`,
  minus: q`SELECT * { ${triple} ${maybe(q`OPTIONAL { ${triple} }`)} ${seldom(values)} MINUS ${group} ${maybe(triple)} }`,
  equalities: q`SELECT ${distinct} ?a ?b { ${equalities} }`,
  patterns: q`SELECT ${distinct} ${fc.oneof(among('*'), q`?a ${among('?b ?m ?s')}`)} ${group} ${seldom(values)}`,
  functions: q`SELECT ?a (${fc.oneof(grammar.number, grammar.words, grammar.test)} AS ?x) {
    ?a :number ?m ; :text ?s ; :p ?b OPTIONAL { ?b :number ?n ; :text ?t } OPTIONAL { ?a :label ?l }
    OPTIONAL { ?b :date ?d } }`,
  groups: fc.oneof(
    q`SELECT (${aggregate} AS ?x) ${group}`,
    q`SELECT ?a (${aggregate} AS ?x) ${group} GROUP BY ?a ${seldom(among('?m ?b'))} ${seldom(q`HAVING (COUNT(*) > 1)`)}`,
    q`SELECT ?y (${aggregate} AS ?x) ${group} GROUP BY (xsd:integer(${grammar.number}) AS ?y)`,
  ),
  // Every column is a key, so one order alone is right.
  order: q`SELECT ${distinct} ?a ?m ?s ${group} ORDER BY ${key('?m')} ${key('?s')} ${key('?a')}
    ${maybe(q`LIMIT ${among('0 1 2 5')}`)} ${maybe(q`OFFSET ${among('0 1 3')}`)}`,
  ask: q`ASK ${group}`,
};
