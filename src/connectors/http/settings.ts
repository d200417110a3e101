import { z } from 'zod';

export const httpUrl: z.ZodType<string> = z
  .string()
  .refine(
    (url) => /^https?:\/\/[^@/?#\s]+(?:[/?]\S*)?$/.test(url) && URL.canParse(url),
    'expected an http:// or https:// URL; credentials have keys of their own',
  );

export const bearerToken: z.ZodType<string> = z.string().regex(/^[ -~]+$/, 'expected printable ASCII');
