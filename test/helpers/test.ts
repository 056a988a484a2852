import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { test as base } from 'vitest';
import type { Rig } from './rig.js';

let serials = 0;

type Plug = (model: string, ...flags: string[]) => Promise<Rig>;

/** vitest's `test`, with a scratch folder and emulators that are unplugged afterwards. */
export const test = base.extend<{ folder: string; plug: Plug }>({
  folder: async ({ task }, use) => {
    const folder = realpathSync(mkdtempSync(join(tmpdir(), `getrnd-${task.id.slice(-4)}-`)));
    await use(folder);
    rmSync(folder, { recursive: true, force: true });
  },
  plug: async ({ task }, use) => {
    const { plugEmulator } = await import('./rig.js');
    const rigs: Rig[] = [];
    await use(async (model, ...flags) => {
      const seed = `${task.name}/${rigs.length}`;
      rigs.push(await plugEmulator(model, '--seed', seed, '--serial', String(++serials), ...flags));
      return rigs.at(-1)!;
    });
    for (const rig of rigs) rig.dispose();
  },
});
