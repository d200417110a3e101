import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { UploadOptions } from '../../knowledge/index.js';
import type { Resolvers } from '../module.js';
import type { UploadedFile } from '../scalars.js';

type UploadArgs = { readonly file: UploadedFile } & { [Key in keyof UploadOptions]: UploadOptions[Key] | null };

export const uploadResolvers: Resolvers = {
  Mutation: {
    upload: (_, args: UploadArgs, context) =>
      context.mutate(() =>
        withFile(args, (path, name, options) => context.kb.addFile(path, name, options, context.deadline)),
      ),
    previewUpload: (_, args: UploadArgs, context) =>
      context.mutate(async () => {
        const { previewFile } = await import('../../knowledge/preview.js');
        return withFile(args, (path, name, options) => previewFile(context.kb, path, name, options, context.deadline));
      }),
  },
};

async function withFile<T>(
  { file, ...given }: UploadArgs,
  work: (path: string, name: string, options: UploadOptions) => Promise<T>,
): Promise<T> {
  const folder = await mkdtemp(join(tmpdir(), 'bering-upload-'));
  try {
    const path = join(folder, 'upload');
    await writeFile(path, new Uint8Array(await file.arrayBuffer()));
    return await work(path, file.name, Object.fromEntries(Object.entries(given).filter(([, value]) => value !== null)));
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
