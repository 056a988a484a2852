import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { openPty } from './pty.js';
import { BIN } from './run.js';

export type Rig = Awaited<ReturnType<typeof plugEmulator>>;

/** `getrnd emulate` behind a pseudo-terminal, with a tap on the wire. */
export async function plugEmulator(model: string, ...flags: string[]) {
  const child = spawn(process.execPath, [BIN, 'emulate', model, ...flags]);
  const wire: { command: Buffer; reply: Buffer[] }[] = [];
  const pty = openPty((command) => {
    wire.push({ command, reply: [] });
    child.stdin.write(command);
  });
  child.stdout.on('data', (chunk) => {
    wire.at(-1)?.reply.push(chunk);
    pty.write(chunk);
  });
  child.stdin.on('error', () => undefined);
  child.on('close', () => pty.close());
  await once(child.stderr, 'data');
  return {
    path: pty.path,
    /** The first byte of each write by the host. */
    letters: () => wire.map(({ command }) => String.fromCharCode(command[0])).join(''),
    commands: () => wire.map(({ command }) => command),
    /** What followed each request for random bytes, less its last byte. */
    replies: () =>
      wire
        .filter(({ command }) => /^[x<>]$|^[xr123h]..$/s.test(command.toString('latin1')))
        .map(({ reply }) => Buffer.concat(reply).subarray(0, -1)),
    unplug() {
      pty.close();
      child.kill();
    },
  };
}
