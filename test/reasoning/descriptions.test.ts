import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import fc from 'fast-check';
import { parseDescription, parseTerminology } from '../../src/formats/descriptions/index.js';
import type { Description, Path, Terminology } from '../../src/logic/description.js';
import { classHierarchy, satisfiable, subsumes, terminologyOfTheory } from '../../src/reasoning/descriptions/index.js';
import { findModel, labelsOf } from '../../src/reasoning/descriptions/find-model.js';
import { Tableau } from '../../src/reasoning/descriptions/tableau.js';
import { runSteps } from '../../src/reasoning/expansion/index.js';
import { Deadline } from '../../src/store/index.js';
import { theoryOf } from '../support/theory.js';

const canBe = (terminology: string, description: string) =>
  satisfiable(parseTerminology(terminology), parseDescription(description), new Deadline());
const follows = (terminology: string, specific: string, general: string) =>
  subsumes(parseTerminology(terminology), parseDescription(general), parseDescription(specific), new Deadline());

describe('the examples of the paper', () => {
  const classes = 'C1 is A in C3.  C2 is C1 and A in C4.';

  test('C2 is unsatisfiable once C3 and C4 are disjoint', async () => {
    assert.equal(await canBe(`${classes} C3 is not C4.`, 'C2'), 'no');
    assert.equal(await canBe(`${classes} C3 is not C4.`, 'C1'), 'yes');
    assert.equal(await canBe(classes, 'C2'), 'yes');
  });

  test('the A of a C2 is both a C3 and a C4', async () => {
    assert.equal(await follows(classes, 'C2', 'A in (C3 and C4)'), 'yes');
    assert.equal(await follows(classes, 'C1', 'A in (C3 and C4)'), 'no');
  });

  test('the vehicles', async () => {
    const vehicles = `
      Vehicle means Car or Truck.  Car is not Truck.
      Vehicle is key Vehicle(licence) and maker in Maker and drives of Person.`;
    assert.equal(await follows(vehicles, 'Vehicle and not Car', 'Truck'), 'yes');
    assert.equal(await follows(vehicles, 'Car', 'key Truck(licence) -> price'), 'yes');
    assert.equal(await follows(vehicles, 'Car', 'key Car(maker)'), 'no');
    assert.equal(await canBe(vehicles, 'a in Car and b in Truck and a/licence = b/licence'), 'no');
    assert.equal(await canBe(vehicles, 'a in Car and b in Truck and a/maker = b/maker'), 'yes');
    assert.equal(await canBe(`${vehicles} Person is drives in Car.`, 'Truck'), 'no');
  });
});

describe('cyclic terminologies', () => {
  test('blocking ends an endless chain', async () => {
    assert.equal(await canBe('Person is father in Person and father of Person.', 'Person'), 'yes');
    assert.equal(await canBe('Person is father in Person and father != self.', 'Person'), 'yes');
  });

  test('what a later node says of an earlier one is not blocked away', async () => {
    const chain = 'A is next in A.  A is not (next of (next of (next of A))).';
    assert.equal(await canBe(chain, 'A'), 'no');
  });

  test('a terminology whose models are all infinite, beside a key, is unknown', async () => {
    const numbers = 'Zero is Number and not (next of Number).  Number is next in Number and key Number(next).';
    assert.equal(await canBe(numbers, 'Zero'), 'unknown');
  });

  test('the deadline stops it', async () => {
    const numbers = parseTerminology('Z is N and not (s of N). N is s in N and key N(s).');
    await assert.rejects(satisfiable(numbers, parseDescription('Z'), new Deadline(5)), { code: 'LIMIT_EXCEEDED' });
  });

  test('choices that have nothing to do with a clash are not tried again', async () => {
    const choices = Array.from({ length: 60 }, (_, i) => `(L${i} or R${i})`).join(' and ');
    assert.equal(await canBe('', `${choices} and f in (A or B) and f in not A and f in not B`), 'no');
  });
});

test('the hierarchy has the nearest parents, with those that rules give', async () => {
  const theory = theoryOf('animal(X) :- dog(X). ! :- dog(X), cat(X). owner(Y) :- dog(X), owns(Y, X).');
  const written = parseTerminology('cat is animal. pet means dog or cat. hound means dog. catdog is cat and hound.');
  const entries = await classHierarchy([...written, ...terminologyOfTheory(theory)], new Deadline());
  assert.deepEqual(
    entries.map(({ name, satisfiable, parents, equivalents }) => `${name} ${satisfiable} <${parents} =${equivalents}`),
    [
      'animal yes < =',
      'cat yes <pet =',
      'catdog no < =',
      'dog yes <pet =hound',
      'hound yes <pet =dog',
      'pet yes <animal =',
    ],
  );
});

test('a mistake is located', () => {
  assert.throws(() => parseTerminology('A is B.\nB is and.', { file: 't.dl' }), {
    code: 'BAD_INPUT',
    message: /^t\.dl:2:6: Expected a description but found "and"/,
  });
  assert.throws(() => parseDescription('a/b'), /"in", "of", "=" or "!=" after a path/);
  assert.throws(() => parseDescription('not '.repeat(100_000)), { code: 'LIMIT_EXCEEDED' });
});

const CLASSES = ['a', 'b'];
const ATTRIBUTES = ['f', 'g'];

interface World {
  readonly things: readonly number[];
  isIn(name: string, thing: number): boolean;
  valueOf(attribute: string, thing: number): number;
}

function fits(world: World, thing: number, description: Description): boolean {
  const end = (from: number, path: Path) => path.reduce((at, attribute) => world.valueOf(attribute, at), from);
  switch (description.kind) {
    case 'class':
      return world.isIn(description.name, thing);
    case 'not':
      return !fits(world, thing, description.of);
    case 'and':
      return description.parts.every((part) => fits(world, thing, part));
    case 'or':
      return description.parts.some((part) => fits(world, thing, part));
    case 'typing':
      return fits(world, world.valueOf(description.attribute, thing), description.of);
    case 'inverse':
      return world.things.some((x) => end(x, [description.attribute]) === thing && fits(world, x, description.of));
    case 'agreement':
      return end(thing, description.left) === end(thing, description.right);
    case 'key':
      return world.things.every(
        (rival) =>
          !world.isIn(description.among, rival) ||
          description.paths.some((path) => end(thing, path) !== end(rival, path)) ||
          end(thing, description.determined) === end(rival, description.determined),
      );
  }
}

const isModel = (world: World, terminology: Terminology, description: Description) =>
  fits(world, 0, description) &&
  terminology.every(({ specific, general }) =>
    world.things.every((thing) => !fits(world, thing, specific) || fits(world, thing, general)),
  );

/** Every world of one, two or three things. */
function* smallWorlds(): Generator<World> {
  for (const size of [1, 2, 3]) {
    const things = [...Array(size).keys()];
    for (let edges = 0; edges < size ** (2 * size); edges++) {
      const values = [...Array(2 * size).keys()].map((digit) => Math.floor(edges / size ** digit) % size);
      const valueOf = (attribute: string, thing: number) => values[ATTRIBUTES.indexOf(attribute) * size + thing]!;
      for (let members = 0; members < 4 ** size; members++)
        yield { things, valueOf, isIn: (name, thing) => ((members >> (CLASSES.indexOf(name) * size + thing)) & 1) > 0 };
    }
  }
}

function worldOf(tableau: Tableau): World {
  const { graph } = tableau;
  const nodes = graph.nodes();
  const valueOf = (attribute: string, thing: number) => {
    const edge = graph.candidates(attribute).find(({ live, terms }) => live && terms[0] === nodes[thing]);
    return nodes.indexOf(edge?.terms[1] ?? tableau.spare(attribute)!);
  };
  const isIn = (predicate: string, thing: number) => graph.get({ predicate, terms: [nodes[thing]!] }) !== undefined;
  return { things: [...nodes.keys()], isIn, valueOf };
}

function randomDescription(depth: number, tangled: boolean): fc.Arbitrary<Description> {
  const [name, attribute] = [fc.constantFrom(...CLASSES), fc.constantFrom(...ATTRIBUTES)];
  const path = fc.array(attribute, { maxLength: 2 });
  const kind = <K extends string>(...kinds: K[]) => fc.constantFrom(...kinds);
  const named = fc.record({ kind: kind('class'), name });
  const paths = fc.array(path, { minLength: 1, maxLength: 2 });
  const leaf: fc.Arbitrary<Description> = tangled
    ? fc.oneof(
        { arbitrary: named, weight: 4 },
        fc.record({ kind: kind('agreement'), left: path, right: path }),
        fc.record({ kind: kind('key'), among: name, paths, determined: path }),
      )
    : named;
  if (depth === 0) return leaf;
  const of = randomDescription(depth - 1, tangled);
  return fc.oneof(
    leaf,
    fc.record({ kind: kind('not'), of }),
    fc.record({ kind: kind('and', 'and', 'or'), parts: fc.tuple(of, of) }),
    fc.record({ kind: kind('typing', 'inverse'), attribute, of }),
  );
}

for (const tangled of [false, true]) {
  test(`the tableau agrees with brute force, ${tangled ? 'with' : 'without'} keys and agreements`, async () => {
    // All the smaller worlds, and a spread of the 46,656 with three things.
    const worlds = [...smallWorlds()].filter(({ things }, index) => things.length < 3 || index % 23 === 0);
    const inclusion = fc.record({ specific: randomDescription(2, tangled), general: randomDescription(3, tangled) });
    const part = randomDescription(3, tangled);
    const seen = { no: 0, finite: 0, blocked: 0, unknown: 0 };
    const input = fc.tuple(fc.array(inclusion, { maxLength: 4 }), fc.tuple(part, part, part));
    const property = fc.asyncProperty(input, async ([terminology, parts]) => {
      const description: Description = { kind: 'and', parts };
      const labels = await labelsOf(terminology, new Deadline());
      const goal = [labels.of(description)];
      const { verdict, tableau } = await findModel(labels, goal, 30_000, new Deadline());
      // Asked again, a search that has ended says what kind of model it holds.
      const outcome = verdict === 'yes' ? await runSteps(tableau.search(), 30_000, new Deadline()) : verdict;
      seen[outcome as keyof typeof seen]++;
      if (outcome === 'no') assert.ok(!worlds.some((world) => isModel(world, terminology, description)));
      if (outcome === 'finite') assert.ok(isModel(worldOf(tableau), terminology, description));
      if (outcome !== 'blocked') return;
      // A blocked tree stands for an infinite model. A vacuous agreement turns blocking off, and must not refute it.
      const unblocked = new Tableau(labels, [labels.of(description), labels.of(parseDescription('self = self'))]);
      assert.notEqual(await runSteps(unblocked.search(), 10_000, new Deadline()), 'none');
    });
    await fc.assert(property, { seed: 44, numRuns: 400 });
    assert.ok(seen.no > 30 && seen.finite > 30 && seen.unknown < 30, JSON.stringify(seen));
  });
}
