/** The parts of Trino's replies that are used here. See "Trino client REST API" in its manual. */
export interface Reply {
  /** Absent once the query has ended. */
  readonly nextUri?: string;
  readonly columns?: readonly ResultColumn[];
  readonly data?: readonly (readonly unknown[])[];
  readonly error?: { readonly message: string; readonly errorName: string; readonly errorType: string };
  /** Only from /v1/info. */
  readonly starting?: boolean;
}

export interface ResultColumn {
  readonly name: string;
  /** As in SQL, such as `decimal(10, 2)`. */
  readonly type: string;
}

const LONG_INTEGER = /(?<=[[,:])-?\d{16,}(?=[,\]}])/;
const TEXT_OR_LONG_INTEGER = new RegExp(String.raw`"[^"\\]*(?:\\.[^"\\]*)*"|${LONG_INTEGER.source}`, 'g');

/** Trino sends a bigint as a JSON number, which JSON.parse would round. Long integers come out as strings instead. */
export function parseReply(body: string): Reply {
  const exact = LONG_INTEGER.test(body)
    ? body.replace(TEXT_OR_LONG_INTEGER, (token) => (token.startsWith('"') ? token : `"${token}"`))
    : body;
  const reply: unknown = JSON.parse(exact);
  if (typeof reply !== 'object' || reply === null) throw new SyntaxError('not an object');
  return reply;
}
