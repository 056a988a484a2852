import { accessSync, constants, readdirSync, readFileSync, readlinkSync } from 'node:fs';

/** Files under /sys and /proc are optional, may be private, and can vanish between two reads. */
export function unlessGone<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** `write` includes reading. */
export function mayUse(path: string, use: 'read' | 'write'): boolean {
  const mode = constants.R_OK | (use === 'write' ? constants.W_OK : 0);
  return unlessGone(() => (accessSync(path, mode), true)) ?? false;
}

export function list(folder: string): string[] {
  return unlessGone(() => readdirSync(folder)) ?? [];
}

export function readText(path: string): string | undefined {
  return unlessGone(() => readFileSync(path, 'utf8'));
}

/** Linux's processes. `proc` is where its /proc is. */
export function processIds(proc = '/proc'): number[] {
  return list(proc)
    .filter((entry) => /^\d+$/.test(entry))
    .map(Number);
}

/** Only root sees other users' files. */
export function openFilesOf(pid: number, proc = '/proc'): string[] {
  const folder = `${proc}/${pid}/fd`;
  return list(folder).flatMap((fd) => unlessGone(() => readlinkSync(`${folder}/${fd}`)) ?? []);
}
