import { isEnumType, isInputObjectType, type GraphQLSchema } from 'graphql';
import { allAtoms, makeAtom, predicateKey, predicateOf, type Atom } from '../../../logic/index.js';
import type { RequestContext } from '../../context.js';
import type { FieldInfo, TypeInfo } from '../../type-info.js';
import { SELF, type ClassType, type Field, type Model } from './model.js';
import type { Names } from './names.js';

/** The typed schema as a client needs it to write queries of its own, without what is hidden from the caller. */
export function describeTypes(model: Model, names: Names, context: RequestContext, schema: GraphQLSchema): TypeInfo[] {
  const { kb, caller, transaction } = context;
  const { ownership } = kb.federation;
  const mutations = schema.getMutationType()?.getFields() ?? {};
  const memberAtom = (type: ClassType): Atom => makeAtom(type.predicate, [SELF]);
  const atomsOf = (field: Field): Atom[] => (field.kind === 'id' ? [memberAtom(field.owner)] : allAtoms(field.body));
  const isVisible = ({ predicate }: Atom): boolean => caller.visible?.(predicate) ?? true;

  function storesOf(atoms: Atom[]): string[] {
    const read = transaction.roleContext.reasoner.dependsOn(atoms);
    const predicates = read === 'all' ? atoms.map(predicateOf) : read;
    return [...new Set(predicates.flatMap((predicate) => ownership.owners(predicate).map(({ name }) => name)))];
  }

  function inputFields(name: string): string[] {
    const input = schema.getType(name);
    return isInputObjectType(input) ? Object.keys(input.getFields()) : [];
  }

  function describeField(filter: string, field: Field): FieldInfo {
    const isLink = field.kind === 'link';
    const type = isLink ? field.target.name : field.scalar.name;
    const served = schema.getType(type);
    const property = field.kind === 'id' ? undefined : field.property;
    return {
      name: field.name,
      description: field.node.description?.value,
      type,
      isLink,
      many: field.many,
      required: field.required,
      stores: storesOf(atomsOf(field)),
      filter,
      operators: isLink ? [] : inputFields(names.filter(field.scalar).one),
      choices: isEnumType(served) ? served.getValues().map(({ name }) => name) : undefined,
      editable:
        property !== undefined &&
        inputFields(names.of(field.owner).Input).includes(field.name) &&
        isWritable(makeAtom(property.predicate, [SELF, SELF]), context),
    };
  }

  return model.types
    .filter((type) => isVisible(memberAtom(type)))
    .map((type): TypeInfo => {
      const { lookup, list, aggregate, filters, ...own } = names.of(type);
      const fields = [...filters].filter(([, field]) => atomsOf(field).every(isVisible));
      const described = fields.map(([filter, field]) => describeField(filter, field));
      const offered = (action: 'create' | 'update' | 'delete', isPossible: boolean): string | undefined =>
        isPossible && (!caller.refusal || caller.grant?.mutations.has(own[action])) && own[action] in mutations
          ? own[action]
          : undefined;
      const hasOwnMembers = isWritable(memberAtom(type), context);
      return {
        name: type.name,
        description: type.node.description?.value,
        stores: storesOf([memberAtom(type)]),
        lookup,
        list,
        aggregate,
        create: offered('create', hasOwnMembers),
        update: offered(
          'update',
          described.some(({ editable }) => editable),
        ),
        delete: offered('delete', hasOwnMembers),
        fields: described,
        hidden: [...type.fields.values()].filter((field) => !atomsOf(field).every(isVisible)).map(({ name }) => name),
      };
    });
}

/** What rules conclude is changed through the atoms that it follows from. */
function isWritable(atom: Atom, { kb, transaction }: RequestContext): boolean {
  const { ownership } = kb.federation;
  const predicate = predicateOf(atom);
  if (transaction.roleContext.derived.has(predicateKey(predicate)) && !ownership.owners(predicate).length) return false;
  if (ownership.viewOwner(predicate)?.store.rows) return true;
  try {
    ownership.writerFor(predicate);
    return true;
  } catch {
    return false;
  }
}
