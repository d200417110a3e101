/** It has a file of its own so that reading a config need not load the server. */
export const LOG_LEVELS = ['silent', 'error', 'warn', 'info'] as const;
