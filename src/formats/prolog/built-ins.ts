/** The predicates of Prolog systems that have no counterpart here. Read as ordinary ones, they would just never hold. */

function each(reason: string, indicators: string): [string, string][] {
  return indicators.split(/\s+/).map((indicator) => [indicator, reason]);
}

const SIDE_EFFECT = 'has a side effect';
const META = 'calls or collects other goals';
const TERMS = 'takes terms or text apart';

/** No program can define these. By `name/arity`, why each is refused. */
export const RESERVED: ReadonlyMap<string, string> = new Map([
  ...each('is a cut', 'once/1 ->/2 *->/2'),
  ...each(
    SIDE_EFFECT,
    `assert/1 asserta/1 assertz/1 retract/1 retractall/1 abolish/1 write/1 write/2 writeq/1 writeq/2 write_canonical/1
     write_term/2 write_term/3 writeln/1 writeln/2 nl/0 nl/1 put_char/1 put_char/2 get_char/1 get_char/2 read/1 read_term/2
     read_term/3 open/4 flush_output/0 halt/0 halt/1 throw/1 op/3 consult/1 nb_setval/2 b_setval/2 set_prolog_flag/2`,
  ),
  ...each(META, 'findall/3 findall/4 bagof/3 setof/3 catch/3 clause/2 phrase/2 phrase/3 repeat/0 ^/2 {}/1'),
  ...each(META, Array.from({ length: 8 }, (_, i) => `call/${i + 1}`).join(' ')),
  ...each('depends on the order of goals', 'var/1 nonvar/1 ground/1'),
  ...each('uses the standard order of terms', '@</2 @>/2 @=</2 @>=/2'),
  ...each('tells numbers of equal value apart', 'float/1'),
  ...each(
    TERMS,
    `=../2 functor/3 copy_term/2 compound/1 callable/1 atom_length/2 atom_chars/2 atom_codes/2 atom_concat/3 char_code/2
     sub_atom/5 number_codes/2 number_chars/2 unify_with_occurs_check/2`,
  ),
]);

/** These are also plain words or library predicates, so they are refused only where the file does not define them itself. */
export const REDEFINABLE: ReadonlyMap<string, string> = new Map([
  ...each(
    SIDE_EFFECT,
    'print/1 print/2 format/1 format/2 format/3 tab/1 read/2 open/3 close/1 shell/1 shell/2 get_time/1 random/1 random_between/3 nb_getval/2 b_getval/2',
  ),
  ...each(
    META,
    'aggregate_all/3 aggregate/3 maplist/2 maplist/3 maplist/4 foldl/4 include/3 exclude/3 ignore/1 limit/2 distinct/1 distinct/2',
  ),
  ...each(
    'works on lists',
    'member/2 memberchk/2 append/3 length/2 reverse/2 nth0/3 nth1/3 sort/2 msort/2 sum_list/2 is_list/1',
  ),
  ...each('counts; use "is" and comparisons', 'between/3 succ/2 plus/3'),
  ...each(
    TERMS,
    'arg/3 compare/3 atom_string/2 atom_number/2 atomic_list_concat/2 atomic_list_concat/3 string_concat/3 string_length/2 sub_string/5 upcase_atom/2',
  ),
]);
