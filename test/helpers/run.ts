import { spawn, type SpawnOptions } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { vi } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const BIN = fileURLToPath(new URL('../../bin/getrnd.js', import.meta.url));

export function startProgram(program: string, args: string[], options: SpawnOptions = {}) {
  const child = spawn(program, args, options);
  const chunks: Buffer[] = [];
  const seen = { bytes: 0, stderr: '' };
  child.stdout?.on('data', (chunk) => {
    chunks.push(chunk);
    seen.bytes += chunk.length;
  });
  child.stderr?.on('data', (chunk) => (seen.stderr += chunk));
  child.stdin?.on('error', () => undefined);
  const done = new Promise<{ code: number | null; stdout: Buffer; text: string; stderr: string }>(
    (resolve, reject) => {
      child.on('error', reject).on('close', (code) => {
        const stdout = Buffer.concat(chunks);
        resolve({ code, stdout, text: stdout.toString(), stderr: seen.stderr });
      });
    },
  );
  return { child, seen, done };
}

/** The real command, as a child process. */
export function start(args: string[], options?: SpawnOptions) {
  return startProgram(process.execPath, [BIN, ...args], options);
}

export function getrnd(...args: (string | number)[]) {
  return start(args.map(String)).done;
}

/** Runs a shell line in which `getrnd` is the real command. */
export function shell(line: string, options?: SpawnOptions) {
  const define = `getrnd() { "${process.execPath}" "${BIN}" "$@"; }`;
  return startProgram('bash', ['-o', 'pipefail', '-c', `${define}; ${line}`], options).done;
}

export function until(condition: () => unknown, timeout = 30_000) {
  return vi.waitUntil(condition, { timeout, interval: 10 });
}

/** The summary of `download --json` with the data on stdout. */
export function summaryOf(stderr: string) {
  return JSON.parse(stderr.trimEnd().split('\n').at(-1)!);
}
