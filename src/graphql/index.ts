export type { AccessOptions } from './access.js';
export type { Exchange } from './http/exchange.js';
export type { Route } from './http/routes.js';
export { readAllowList } from './operations/allow-list-file.js';
export type { NamePattern, Role } from './roles.js';
export { buildApi } from './schema.js';
export { startGateway, type Gateway, type GatewayOptions } from './server.js';
