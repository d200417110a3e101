import type { KnowledgeBase } from '../../knowledge/index.js';
import { RequestContext } from '../context.js';
import type { Exchange } from '../http/exchange.js';
import type { Route } from '../http/routes.js';
import { serviceDescription } from './description.js';
import { sendAnswers } from './reply.js';
import { readRequest } from './request.js';

/** The SPARQL 1.1 protocol, for queries. They run as a GraphQL request's do, with the caller's role and the same limits. */
export function sparqlRoute(kb: KnowledgeBase): Route {
  return {
    methods: ['GET', 'HEAD', 'POST'],
    async handle(exchange: Exchange): Promise<void> {
      exchange.operation = 'sparql';
      const request = await readRequest(exchange, kb.limits);
      if (!request) return;
      const context = new RequestContext(kb, exchange.caller);
      exchange.response.on('close', () => context.deadline.cancel());
      try {
        if (request.query === undefined)
          return await sendAnswers(exchange, serviceDescription(exchange.request), context.deadline);
        await kb.federation.catchUp();
        await context.enquiry.stream(request.query, (answers) => {
          const warnings = new Set([...request.warnings, ...answers.warnings]);
          return sendAnswers(exchange, { ...answers, warnings }, context.deadline);
        });
      } finally {
        context.close();
      }
    },
  };
}
