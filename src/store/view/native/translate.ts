import {
  certainVariables,
  expressionText,
  expressionVariables,
  isGivenKeys,
  isVariable,
  variablesOf,
  visibleVariables,
  type Algebra,
  type Exists,
  type Expression,
  type Match,
  type Optional,
  type Order,
  type Slice,
  type Union,
  type Values,
  type Variable,
} from '../../../logic/index.js';
import { grouped } from './aggregates.js';
import { Block, DerivedTable, isNeverNull } from './block.js';
import { BodyTranslator, inConnectedOrder } from './bodies.js';
import { NEVER } from './catalog.js';
import { boundsOf, familyUnder, isFaithful, isSortable, sortsAfter } from './comparisons.js';
import { truthOf, valueOf } from './conditions.js';
import { anyOf, notNull } from './connectives.js';
import { determined } from './keys.js';
import { addFields, addSemiJoined, attach, lookUpGiven, singleRow, where } from './lookups.js';
import {
  decline,
  type Derived,
  type Operand,
  type Read,
  type Select,
  type TemplateValue,
  type Value,
} from './select.js';

/** Where a node stands in a statement. */
interface Place {
  /** The select around it or before it, whose variables it may share. */
  readonly outer: Block;
  /** The variables that keys will bind. */
  readonly given: readonly Variable[];
  /** Whether repeated rows do no harm, as under EXISTS. */
  readonly mayRepeat: boolean;
}

/** Translates a subtree of the algebra on views into one select, or throws Untranslatable. */
export class Translator extends BodyTranslator {
  /** Selects that find a value which the database would sort wrongly. If one does, the statement is void. */
  readonly probes: Select[] = [];
  isExact: boolean = true;

  root(node: Algebra, given: readonly Variable[]): Block {
    const place = { outer: new Block(), given, mayRepeat: false };
    if (node.kind === 'match') return this.match(node, place, true);
    if (node.kind !== 'lookup' || !isGivenKeys(node.input)) return this.node(node, place);
    const { block, isExact } = lookUpGiven(this, node);
    this.isExact = isExact;
    return block;
  }

  private node(node: Algebra, place: Place): Block {
    const shared = visibleVariables(node).filter((variable) => place.outer.bindings.has(variable));
    const certain = shared.length ? certainVariables(node) : [];
    for (const variable of shared) {
      const value = place.outer.bindings.get(variable)!;
      if (!certain.includes(variable) || (value.kind === 'template' && value.isOptional))
        decline(`${variable} may be unbound where it is joined`);
    }
    const outer = new Block(place.outer.bindings, place.outer.rowSources).keep(shared);
    return (
      this.open(node, { ...place, outer }) ?? this.joined(this.closed(node, { ...place, outer: new Block() }), outer)
    );
  }

  /** The nodes that add to the select that they stand in. */
  private open(node: Algebra, place: Place): Block | undefined {
    switch (node.kind) {
      case 'match':
        return this.match(node, place, false);
      case 'values':
        return this.values(node, place);
      case 'join': {
        const block = new Block(place.outer.bindings, place.outer.rowSources);
        // A list of values tests what the others have bound.
        for (const input of node.inputs.toSorted((a, b) => +(a.kind === 'values') - +(b.kind === 'values'))) {
          const given = place.given.filter(
            (variable) => !block.bindings.has(variable) && certainVariables(input).includes(variable),
          );
          block.absorb(this.node(input, { ...place, outer: block, given }));
        }
        return block;
      }
      case 'filter': {
        const block = this.node(node.input, place);
        this.addCondition(block, node.condition);
        return block;
      }
      case 'extend': {
        const block = this.node(node.input, place);
        block.bindings.set(node.variable, this.computed(node.expression, block));
        return block;
      }
      case 'project':
        return this.node(node.input, place).keep(node.variables);
      case 'lookup': {
        const block = this.node(node.input, place);
        addFields(this, block, node);
        return block;
      }
      case 'optional':
        return this.optional(node, this.node(node.input, place));
      case 'exists':
        return this.tested(node, this.node(node.input, place));
      case 'order':
        return this.ordered(node, this.node(node.input, place), place);
      case 'distinct':
        return place.mayRepeat ? this.node(node.input, place) : undefined;
      default:
        return undefined;
    }
  }

  /** The nodes that need a select of their own. */
  private closed(node: Algebra, place: Place): Block {
    const exact = { ...place, mayRepeat: false };
    switch (node.kind) {
      case 'match':
      case 'distinct': {
        const block = this.node(node.kind === 'match' ? node : node.input, { ...place, mayRepeat: true });
        if (block.order) decline('it cannot keep the first of equal rows');
        const keys = visibleVariables(node);
        if (!keys.length) return this.sliced({ offset: 0, limit: 1 }, block);
        return grouped(this, block, { keys, aggregates: [] }, this.probeOrder);
      }
      case 'group':
        return grouped(this, this.node(node.input, exact), node, this.probeOrder);
      case 'slice':
        if (place.given.some((variable) => variable !== node.per)) decline('keys cannot reach below a limit');
        return this.sliced(node, this.node(node.input, exact));
      case 'union':
        return this.united(node, place);
      default:
        return decline(`it cannot run a ${node.kind}`);
    }
  }

  private joined(block: Block, outer: Block): Block {
    for (const [variable, known] of outer.bindings) {
      const value = block.bindings.get(variable);
      if (value?.kind !== 'template') return decline(`it cannot join on ${variable}`);
      block.bindings.set(variable, known);
      block.require(...this.unify(block, variable, value));
    }
    return block;
  }

  /** Undefined if only a select of its own can drop its repeated rows. At the root, the caller does that. */
  private match(node: Match, place: Place, isRoot: true): Block;
  private match(node: Match, place: Place, isRoot: false): Block | undefined;
  private match({ variables, body }: Match, { outer, given, mayRepeat }: Place, isRoot: boolean): Block | undefined {
    const { single, rest } = determined(body.atoms, variables, this.viewOf);
    const reached = [...outer.bindings.keys(), ...variablesOf(single)];
    const isKeyed = variablesOf(rest).every((variable) => !variables.includes(variable) || reached.includes(variable));
    const isDistinct = !mayRepeat && isKeyed && (single.length > 0 || !isRoot);
    if (!isDistinct && !mayRepeat && !isRoot) return undefined;
    const block = new Block(outer.bindings, outer.rowSources);
    const joined = inConnectedOrder(isDistinct ? single : body.atoms, [...outer.bindings.keys(), ...given]);
    const mayLeave = (condition: Expression): boolean =>
      isRoot && expressionVariables(condition).every((variable) => variables.includes(variable));
    const isExact = addSemiJoined(this, block, body, joined, isDistinct ? rest : [], mayLeave);
    if (isRoot) this.isExact = isExact && isDistinct;
    if (variables.some((variable) => !block.bindings.has(variable))) decline('no atom binds one of its variables');
    for (const variable of given) if (variables.includes(variable)) this.addKeys(block, variable);
    return block.keep(variables);
  }

  private values({ variables, rows }: Values, { outer }: Place): Block {
    const block = new Block(outer.bindings, outer.rowSources);
    const terms = rows.map(([term]) => term!);
    if (variables.length !== 1 || !outer.bindings.size || new Set(terms).size < terms.length)
      decline('it cannot hold this table of values');
    const tests = terms.map((term): Expression => ({ operator: 'same', args: [variables[0]!, term] }));
    const hasMoments = terms.some((term) => term.endsWith('>') && term.startsWith('"'));
    this.addCondition(
      block,
      hasMoments ? { operator: 'or', args: tests } : { operator: 'in', args: [variables[0]!, ...terms] },
    );
    return block;
  }

  private computed(expression: Expression, block: Block): Value {
    const value = valueOf(expression, block.bindings, this);
    if (value) return value;
    const [test, then, otherwise] =
      typeof expression !== 'string' && expression.operator === 'if' ? expression.args : [];
    const isElseUnbound = typeof otherwise === 'string' && isVariable(otherwise) && !block.bindings.has(otherwise);
    const holds = isElseUnbound ? truthOf(test!, block.bindings, this).whenTrue : undefined;
    return holds === undefined
      ? this.cannot(expression)
      : where([holds], valueOf(then!, block.bindings) ?? this.cannot(expression));
  }

  private inner(node: Algebra, condition: Expression | undefined, outer: Block, mayRepeat: boolean): Block {
    const inner = this.node(node, { outer, given: [], mayRepeat });
    return this.meeting(condition, inner, outer);
  }

  private meeting(condition: Expression | undefined, inner: Block, outer: Block): Block {
    if (condition === undefined) return inner;
    inner.bindings = new Map([...inner.bindings, ...outer.bindings]);
    this.addCondition(inner, condition);
    return inner;
  }

  private tested({ test, condition, variable }: Exists, block: Block): Block {
    const branches = test.kind === 'union' ? test.inputs : [test];
    const text = anyOf(branches.map((branch) => this.exists(this.inner(branch, condition, block, true))));
    block.bindings.set(variable, { kind: 'test', text });
    return block;
  }

  private optional({ optional, condition }: Optional, block: Block): Block {
    const added = visibleVariables(optional).filter((variable) => !block.bindings.has(variable));
    const isSure = (variable: Variable): boolean =>
      !(block.bindings.get(variable) as TemplateValue | undefined)?.isOptional;
    const single = optional.kind === 'match' && optional.variables.every(isSure) && singleRow(this, block, optional);
    if (single) {
      attach(block, this.meeting(condition, single.keep(optional.variables), block), added);
      return block;
    }
    const inner = this.inner(optional, condition, block, false);
    const sources = inner.from.filter((source): source is Read | Derived => source.kind !== 'left');
    const isOwn = ({ text }: Operand): boolean =>
      sources.some(({ alias }) => new RegExp(`^\\W?${alias}[._]`).test(text));
    const witness = added
      .flatMap((variable) => {
        const value = inner.bindings.get(variable);
        return value?.kind === 'template' && !value.isOptional ? value.operands : [];
      })
      .find(isOwn);
    if (!witness || sources.length < inner.from.length) return decline('it cannot nest this optional part');
    for (const row of inner.rowSources) if (!block.rowSources.includes(row)) row.isOptional = true;
    block.from.push({ kind: 'left', sources, on: inner.where });
    block.rows *= Math.max(1, inner.rows);
    for (const variable of added) {
      const value = where([notNull(witness.text)], inner.bindings.get(variable)) as TemplateValue;
      // A derived table's rows do not know that they may be missing.
      const operands = value.operands.map((one) => (isNeverNull(one) ? { text: one.text, type: one.type } : one));
      block.bindings.set(variable, { ...value, operands, isOptional: true });
    }
    return block;
  }

  private ordered({ keys, after, keepsEqual = false, per, anyTies }: Order, block: Block, { given }: Place): Block {
    if (!anyTies) decline('it cannot break ties by the whole row');
    if (given.some((variable) => variable !== per)) decline('it cannot sort across batches of keys');
    const items = keys.flatMap(({ expression, descending, asId = false }, i) => {
      const value = this.computed(expression, block);
      if (value.kind !== 'template' || !isSortable(value, asId) || (value.isOptional && value.operands.length > 1))
        return decline(`it cannot sort ${expressionText(expression)} as terms are sorted`);
      const term = after?.[i] ?? null;
      const bounds =
        term === null
          ? undefined
          : (boundsOf(value, term, this) ?? decline('the cursor holds a value of another type'));
      return value.operands.map((operand, j) => {
        this.probeOrder(block, operand);
        const text = operand.type.domain!.sortable!(operand.text);
        return { operand, text, descending, isNullable: value.isOptional, bound: bounds?.[j] ?? null };
      });
    });
    if (after) block.require(sortsAfter(items, keepsEqual));
    block.order = items;
    return block;
  }

  private readonly probeOrder = (block: Block, { text, type }: Operand): void => {
    const strays = block.compared.has(text) ? undefined : type.domain!.strays?.(text);
    if (!strays) return;
    const select = block.select({
      where: [...block.where, strays],
      orderBy: undefined,
      limit: { offset: 0, count: 1 },
    });
    this.probes.push(new DerivedTable(select, this.alias(), this.syntax).block.select());
  };

  private sliced({ offset, limit = Infinity, per }: Omit<Slice, 'kind' | 'input'>, block: Block): Block {
    const value = per === undefined ? undefined : block.bindings.get(per);
    if (per !== undefined && !(this.syntax.canLimitPerKey && value?.kind === 'template' && isFaithful(value)))
      decline(`it cannot limit the rows for each ${per}`);
    const partition =
      value?.kind === 'template'
        ? { operands: value.operands, keys: block.keyFilters.get(per!), rowsPerKey: block.rows }
        : undefined;
    const select = block.select({ limit: { offset, count: Math.min(limit, Number.MAX_SAFE_INTEGER), per: partition } });
    this.paths.note('sort', block.order?.slice(0, 1).map(({ operand }) => operand) ?? []);
    const table = new DerivedTable(select, this.alias(), this.syntax);
    for (const [variable, inner] of block.bindings) table.block.bindings.set(variable, table.value(inner));
    table.block.order = block.order?.map((item) => ({ ...item, operand: table.operand(item.operand) }));
    table.block.rows = Math.min(block.rows, limit);
    return table.block;
  }

  private united(node: Union, place: Place): Block {
    if (!this.syntax.canUnite) decline('it cannot run a union');
    const branches = node.inputs.map((input) => this.node(input, place)).filter(({ where }) => !where.includes(NEVER));
    if (!branches.length) decline('no branch of the union has rows');
    const selects = branches.map((branch) => branch.select({ orderBy: undefined }));
    const [block, alias] = [new Block(), this.alias()];
    for (const variable of visibleVariables(node)) {
      const values = branches.map(({ bindings }) => bindings.get(variable));
      const kindOf = (value: Value | undefined): string | undefined =>
        value?.kind === 'template' && value.operands.every(({ type }) => familyUnder(value.template, type))
          ? JSON.stringify([value.template.shape, value.operands.map(({ type }) => [type.name, type.family])])
          : undefined;
      if (values.some((value) => !kindOf(value) || kindOf(value) !== kindOf(values[0])))
        decline(`the branches of a union give ${variable} different types`);
      const all = values as TemplateValue[];
      const operands = all[0]!.operands.map(({ type }, i) => {
        const [count] = selects.map((select, branch) => select.columns.push(all[branch]!.operands[i]!.text));
        return { text: this.syntax.derivedColumn(alias, count! - 1), type };
      });
      block.bindings.set(variable, { ...all[0]!, operands, isOptional: all.some(({ isOptional }) => isOptional) });
    }
    block.from.push({ kind: 'derived', alias, selects });
    block.rows = branches.reduce((sum, { rows }) => sum + rows, 0);
    return block;
  }
}
