import { z } from 'zod';
import { didYouMean } from '../../logic/index.js';
import type { ConfigDocument, KeyPath } from './document.js';

type Issue = z.core.$ZodIssue;

const TYPE_NAMES: Readonly<Record<string, string>> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'keys with values',
  record: 'keys with values',
};

/** A mapping that refuses other keys, and names the nearest of its own. */
export function section<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  return z.strictObject(shape, {
    error(issue): string | undefined {
      if (issue.code !== 'unrecognized_keys') return undefined;
      const known = Object.keys(shape);
      return `Unknown key.${didYouMean(issue.keys[0]!, known) || ` The keys here are ${known.join(', ')}.`}`;
    },
  });
}

/** The value at `path`, checked. It throws the first mistake, with its place. */
export function validate<T>(schema: z.ZodType<T>, value: unknown, path: KeyPath, document: ConfigDocument): T {
  const result = schema.safeParse(value, { reportInput: true });
  if (result.success) return result.data;
  const { issues } = result.error;
  // A misspelt key also makes the right one go missing, and is the better thing to report.
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0]!;
  const where = [...path, ...issue.path];
  if (issue.code === 'unrecognized_keys') throw document.mistake([...where, issue.keys[0]!], issue.message);
  const converted = document.isFromEnvironment(where) ? asExpected(issue) : undefined;
  if (converted === undefined) throw document.mistake(where, describe(issue));
  const parent = issue.path.slice(0, -1).reduce((at, key) => (at as Record<PropertyKey, unknown>)[key], value);
  (parent as Record<PropertyKey, unknown>)[issue.path.at(-1)!] = converted;
  return validate(schema, value, path, document);
}

/** The environment holds only text, also for a number or a switch. */
function asExpected(issue: Issue): number | boolean | undefined {
  if (issue.code !== 'invalid_type' || typeof issue.input !== 'string') return undefined;
  if (issue.expected === 'number' && /^\d+(\.\d+)?$/.test(issue.input)) return Number(issue.input);
  return issue.expected === 'boolean' && /^(true|false)$/.test(issue.input) ? issue.input === 'true' : undefined;
}

function describe(issue: Issue): string {
  if (issue.code === 'invalid_key') return issue.issues[0]!.message;
  if (issue.code === 'invalid_value') {
    const values = issue.values.map(String);
    return `Expected one of ${values.join(', ')}.${didYouMean(String(issue.input), values)}`;
  }
  if (issue.code !== 'invalid_type') return issue.message;
  const expected = TYPE_NAMES[issue.expected] ?? issue.expected;
  if (issue.input === undefined) return `This key is missing. It takes ${expected}.`;
  const needsQuotes = issue.expected === 'string' && ['number', 'boolean'].includes(typeof issue.input);
  return `Expected ${expected}.${needsQuotes ? ' Put it in quotes.' : ''}`;
}
