import { statSync } from 'node:fs';
import { readText, unlessSystemError } from '../support/system-files.js';

/** Returns the id of the process that holds a `flock` on the port. Works only on Linux. */
export function lockHolder(path: string): number | undefined {
  const locks = readText('/proc/locks');
  const stats = locks && unlessSystemError(() => statSync(path, { bigint: true }));
  if (!stats) return undefined;
  const major = (stats.dev >> 8n) & 0xfffn;
  const minor = (stats.dev & 0xffn) | ((stats.dev >> 12n) & 0xfff00n);
  const device = [major, minor].map((part) => part.toString(16).padStart(2, '0')).join(':');
  const file = `${device}:${stats.ino}`;
  const pid = new RegExp(`^\\d+: FLOCK +\\w+ +\\w+ +(\\d+) ${file} `, 'm').exec(locks)?.[1];
  return pid === undefined ? undefined : Number(pid);
}
