import { execFile, spawnSync, type ExecFileOptions } from 'node:child_process';
import { createHash } from 'node:crypto';
import { promisify } from 'node:util';

/** Runs a program, and gives its stdout. A failure's message holds its stderr. */
export async function run(
  program: string,
  args: string[],
  options: Pick<ExecFileOptions, 'cwd' | 'env'> = {},
): Promise<string> {
  return (await promisify(execFile)(program, args, options)).stdout;
}

export const isInstalled = (program: string): boolean =>
  spawnSync(program, ['--version']).error === undefined;

export const sha256Of = (bytes: Uint8Array): string =>
  createHash('sha256').update(bytes).digest('hex');
