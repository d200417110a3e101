import { Kind, type ConstDirectiveNode, type FieldDefinitionNode, type StringValueNode, type TypeNode } from 'graphql';
import type { Location, NameNode } from 'graphql';
import { parseSdl } from '../../../graphql/typed/schema/sdl-source.js';

export interface Definition {
  readonly name: NameNode;
  readonly description?: StringValueNode | undefined;
  readonly loc?: Location | undefined;
  readonly directives?: readonly ConstDirectiveNode[] | undefined;
  readonly fields?: readonly FieldDefinitionNode[] | undefined;
}

/** A schema's types and fields by what they stand for, which stays the same when the user renames them. */
export class Outline {
  /** A class by its predicate, and an enum by its name. */
  readonly definitions: Map<string, Definition> = new Map();
  private readonly keys: Map<string, string> = new Map();

  constructor(
    readonly text: string,
    file: string,
  ) {
    for (const node of /^\s*[^\s#]/m.test(text) ? parseSdl(text, file).definitions : []) {
      const isClass = node.kind === Kind.OBJECT_TYPE_DEFINITION || node.kind === Kind.INTERFACE_TYPE_DEFINITION;
      if (!isClass && node.kind !== Kind.ENUM_TYPE_DEFINITION) continue;
      const key = isClass ? `class ${argumentOf(node, 'class', 'predicate')}` : `enum ${node.name.value}`;
      // A second type for one class is the user's own.
      const unique = this.definitions.has(key) ? `${key} as ${node.name.value}` : key;
      this.definitions.set(unique, node);
      this.keys.set(node.name.value, unique);
    }
  }

  /** Undefined for a scalar. */
  keyOf(typeName: string): string | undefined {
    return this.keys.get(typeName);
  }

  fieldsOf(key: string): Map<string, FieldDefinitionNode> {
    const fields = new Map<string, FieldDefinitionNode>();
    for (const field of this.definitions.get(key)?.fields ?? []) {
      const target = this.keyOf(namedIn(field.type).value);
      const origin = predicateOf(field) ?? argumentOf(field, 'derived', 'query') ?? field.name.value;
      const id = [origin, argumentOf(field, 'property', 'inverse'), target?.startsWith('class') ? target : ''].join(
        '\n',
      );
      fields.set(fields.has(id) ? `${id}\n${field.name.value}` : id, field);
    }
    return fields;
  }

  /** The text from a field's type to its end, with the type's name replaced. */
  signatureOf({ type, loc }: FieldDefinitionNode, rename: (key: string) => string | undefined): string {
    const named = namedIn(type);
    const key = this.keyOf(named.value);
    const name = (key && rename(key)) ?? named.value;
    return this.text.slice(type.loc!.start, named.loc!.start) + name + this.text.slice(named.loc!.end, loc!.end);
  }

  textOf({ loc }: { readonly loc?: Location | undefined }): string {
    return this.text.slice(loc!.start, loc!.end);
  }
}

export function namedIn(type: TypeNode): NameNode {
  return type.kind === Kind.NAMED_TYPE ? type.name : namedIn(type.type);
}

export function predicateOf(field: FieldDefinitionNode): string | undefined {
  return argumentOf(field, 'property', 'predicate');
}

function argumentOf(
  { directives }: Pick<Definition, 'directives'>,
  directive: string,
  name: string,
): string | undefined {
  const found = directives?.find((each) => each.name.value === directive);
  const value = found?.arguments?.find((each) => each.name.value === name)?.value;
  return value && 'value' in value ? String(value.value) : undefined;
}
