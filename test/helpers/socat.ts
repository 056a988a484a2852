import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { onTestFinished } from 'vitest';
import { BIN, until } from './run.js';

/** An emulator on a pseudo-terminal at `link`, with no tap to slow it down. */
export async function socatEmulator(link: string, args: string) {
  const ends = [`pty,raw,echo=0,link=${link}`, `exec:${process.execPath} ${BIN} emulate ${args}`];
  const child = spawn('socat', ['-b', '65536', '-t', '0', ...ends], { stdio: 'ignore' });
  onTestFinished(() => void child.kill());
  await until(() => existsSync(link));
  return { path: link, unplug: () => child.kill() };
}
