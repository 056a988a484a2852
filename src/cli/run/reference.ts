import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import { print, printLines } from '../terminal/print.js';
import { COMPLETION_SCRIPTS } from '../views/completions.js';
import { manPage } from '../views/man-page.js';

type Shell = keyof typeof COMPLETION_SCRIPTS;

export function completionPrinter(
  program: Command,
): (flags: unknown, context: unknown, shell: Shell) => Promise<void> {
  return (_flags, _context, shell) => printLines(COMPLETION_SCRIPTS[shell](program));
}

export function manPrinter(program: Command): () => Promise<void> {
  return () => printLines(manPage(program));
}

export async function runLicences(): Promise<void> {
  const { getAsset, isSea } = await import('node:sea');
  const text = isSea()
    ? getAsset('LICENSES.txt', 'utf8')
    : readFileSync(join(import.meta.dirname, 'LICENSES.txt'), 'utf8');
  await print(text);
}
