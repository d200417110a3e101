import {
  type GraphQLError,
  getOperationAST,
  type DocumentNode,
  type ExecutionArgs,
  type ExecutionResult,
  type GraphQLSchema,
} from 'graphql';
import type { KnowledgeBase } from '../../knowledge/index.js';
import { withheld } from '../../knowledge/policies/index.js';
import { badInput } from '../../logic/index.js';
import { Report } from '../../query/index.js';
import type { Caller } from '../access.js';
import type { Call } from '../call.js';
import { RequestContext } from '../context.js';
import { requireShallow } from '../document-limits.js';
import { refusing } from '../errors.js';
import { executeIn, planOf } from '../execution.js';
import type { Subscriptions } from '../live/index.js';
import type { Subscriber } from '../live/subscriber.js';
import { logSlowQuery } from '../log.js';
import { prepareReply, type Reply } from '../reply.js';
import { NOT_LISTED, type AllowList } from './allow-list.js';
import { Documents } from './documents.js';
import { readParams, type OperationParams } from './params.js';
import { PersistedDocuments } from './persisted.js';

export interface OperationSetting {
  readonly kb: KnowledgeBase;
  readonly schemaFor: (caller: Caller) => GraphQLSchema;
  readonly allowList: AllowList | undefined;
  readonly subscriptions: Subscriptions;
  readonly slowQueryMs: number;
}

/** An operation that may be run. */
export interface Prepared {
  readonly args: ExecutionArgs;
  readonly kind: 'query' | 'mutation' | 'subscription';
  readonly wantsPlan: boolean;
}

/** Takes an operation from its parameters to its result. Every transport comes through here, so all have the same access and limits. */
export class Operations {
  readonly documents: Documents;
  readonly persisted: PersistedDocuments;

  constructor(readonly setting: OperationSetting) {
    this.documents = new Documents(setting.kb.limits);
    this.persisted = new PersistedDocuments(setting.allowList?.texts);
  }

  /** Throws unless the document is within the limits, and the caller may send it. */
  parse(text: string, { caller, memory }: Call): DocumentNode {
    const document = this.documents.parse(text, memory);
    if (!this.allows(document, caller)) throw NOT_LISTED;
    return document;
  }

  /** The operation, if it is a query that has passed every test before. */
  knownQuery(params: OperationParams, caller: Caller): ExecutionArgs | undefined {
    let text: string | undefined;
    try {
      text = this.persisted.textOf(params);
    } catch {
      return undefined;
    }
    const schema = this.setting.schemaFor(caller);
    const document = text === undefined ? undefined : this.documents.known(schema, text);
    const { operationName, variables: variableValues } = params;
    const isQuery = document && getOperationAST(document, operationName)?.operation === 'query';
    return isQuery && this.allows(document, caller) ? { schema, document, operationName, variableValues } : undefined;
  }

  /** Gives the errors of an operation that cannot run. */
  prepare(sent: unknown, call: Call): Prepared | { errors: readonly GraphQLError[] } {
    try {
      const params = readParams(sent);
      const text = this.persisted.textOf(params);
      if (text === undefined) throw badInput('Must provide query string.');
      const schema = this.setting.schemaFor(call.caller);
      const document = this.parse(text, call);
      const errors = this.documents.validate(schema, document);
      if (errors.length) return { errors };
      const { operationName, variables: variableValues, extensions } = params;
      const kind = getOperationAST(document, operationName)?.operation;
      if (!kind) throw badInput('Could not determine what operation to execute.');
      return {
        args: { schema, document, operationName, variableValues },
        kind,
        wantsPlan: extensions?.['plan'] === true,
      };
    } catch (error) {
      return { errors: [error as GraphQLError] };
    }
  }

  async run(args: ExecutionArgs, call: Call, wantsPlan: boolean): Promise<Reply> {
    this.begin(args, call);
    const context = new RequestContext(this.setting.kb, call.caller);
    const stay = call.onLeave(() => context.deadline.cancel());
    try {
      const result = await prepareReply(await executeIn(context, args), context.deadline, call.memory);
      const ms = performance.now() - call.start;
      if (ms >= this.setting.slowQueryMs) logSlowQuery(call, ms, args.document, context.reports);
      return wantsPlan ? withPlan(result, context) : result;
    } finally {
      stay();
      context.close();
    }
  }

  subscribe(args: ExecutionArgs, call: Call): Subscriber {
    this.begin(args, call);
    return refusing(() => this.setting.subscriptions.subscribe(args, call));
  }

  private begin(args: ExecutionArgs, call: Call): void {
    const operation = getOperationAST(args.document, args.operationName);
    call.operation = operation?.operation ?? 'invalid';
    call.operationName = operation?.name?.value;
    refusing(() => requireShallow(args.variableValues, this.setting.kb.limits));
  }

  private allows(document: DocumentNode, caller: Caller): boolean {
    return !caller.listedOnly || this.setting.allowList!.has(document);
  }
}

function withPlan(result: Reply, { reports, caller }: RequestContext): ExecutionResult {
  const shown = caller.visible?.rows && !caller.isTrial ? [withheld(new Report())] : reports;
  return { ...result, extensions: { ...result.extensions, plan: planOf(shown) } };
}
