import { readFileSync, statSync } from 'node:fs';

/** The id of the process that holds a `flock` on the port. Only Linux tells, in /proc/locks. */
export function lockHolder(path: string): number | undefined {
  let locks: string;
  let file: string;
  try {
    locks = readFileSync('/proc/locks', 'utf8');
    const { dev, ino } = statSync(path, { bigint: true });
    const major = (dev >> 8n) & 0xfffn;
    const minor = (dev & 0xffn) | ((dev >> 12n) & 0xfff00n);
    file = [...[major, minor].map((part) => part.toString(16).padStart(2, '0')), ino].join(':');
  } catch {
    return undefined;
  }
  const pid = new RegExp(`^\\d+: FLOCK +\\w+ +\\w+ +(\\d+) ${file} `, 'm').exec(locks)?.[1];
  return pid === undefined ? undefined : Number(pid);
}
