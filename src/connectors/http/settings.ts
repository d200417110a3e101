import { z } from 'zod';
import { tlsKeys } from '../tls/index.js';

export const httpUrl: z.ZodType<string> = z
  .string()
  .refine(
    (url) => /^https?:\/\/[^@/?#\s]+(?:[/?]\S*)?$/.test(url) && URL.canParse(url),
    'expected an http:// or https:// URL; credentials have keys of their own',
  );

export const headerValue: z.ZodType<string> = z.string().regex(/^[ -~]+$/, 'expected printable ASCII');

/** The config keys of every kind that speaks HTTP. */
export const httpKeys = { ...tlsKeys, userAgent: headerValue.optional() };
