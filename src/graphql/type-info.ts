import type { GraphQLSchema } from 'graphql';
import type { RequestContext } from './context.js';

/** `KbField`, whose fields the schema describes. */
export interface FieldInfo {
  readonly name: string;
  readonly description: string | undefined;
  readonly type: string;
  readonly isLink: boolean;
  readonly many: boolean;
  readonly required: boolean;
  readonly stores: readonly string[];
  readonly filter: string;
  readonly operators: readonly string[];
  readonly choices: readonly string[] | undefined;
  readonly editable: boolean;
}

/** `KbType`. */
export interface TypeInfo {
  readonly name: string;
  readonly description: string | undefined;
  readonly stores: readonly string[];
  readonly lookup: string;
  readonly list: string;
  readonly aggregate: string;
  readonly create: string | undefined;
  readonly update: string | undefined;
  readonly delete: string | undefined;
  readonly fields: readonly FieldInfo[];
  /** The names of its other fields. Not served. */
  readonly hidden: readonly string[];
}

/** A part of the API that has types to tell of. */
export interface Describing {
  describe(context: RequestContext, schema: GraphQLSchema): readonly TypeInfo[];
}
