import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, fstatSync, openSync, readSync, unlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openPtyPair } from './pty.js';
import { BIN } from './run.js';

export type Rig = Awaited<ReturnType<typeof plugEmulator>>;

const TAP = new URL('wire-tap.js', import.meta.url).href;

/** The file that wire-tap.js writes, and what it holds so far. */
function openWireLog() {
  const path = join(tmpdir(), `getrnd-wire-${randomUUID()}`);
  const fd = openSync(path, 'ax+');
  unlinkSync(path);
  const wire: { command: Buffer; reply: Buffer[] }[] = [];
  let position = 0;
  const read = () => {
    let rest = Buffer.alloc(fstatSync(fd).size - position);
    readSync(fd, rest, { position });
    while (rest.length >= 5 && rest.length >= 5 + rest.readUInt32LE(1)) {
      const bytes = rest.subarray(5, 5 + rest.readUInt32LE(1));
      if (rest[0] === 1) wire.push({ command: bytes, reply: [] });
      else wire.at(-1)?.reply.push(bytes);
      rest = rest.subarray(5 + bytes.length);
      position += 5 + bytes.length;
    }
    return wire;
  };
  return { fd, read };
}

/** Node with `args`, as the far end of a pseudo-terminal. It is ready once it has written to stderr. */
export async function spawnOnPty(args: string[], ...moreStdio: number[]) {
  // The slave stays open after an unplug. Otherwise its number would go to another test's device,
  // which a server that waits for this one would then take.
  const { master, path } = openPtyPair();
  const child = spawn(process.execPath, args, { stdio: [master, master, 'pipe', ...moreStdio] });
  closeSync(master);
  await once(child.stderr, 'data');
  return { path, unplug: () => void child.kill('SIGKILL') };
}

/**
 * `getrnd emulate` on a pseudo-terminal, with a tap on the wire. No byte passes through this
 * process, where a neighbouring test's work would look like a quiet line.
 */
export async function plugEmulator(model: string, ...flags: string[]) {
  const log = openWireLog();
  const { path, unplug } = await spawnOnPty(
    ['--import', TAP, BIN, 'emulate', model, ...flags],
    log.fd,
  );
  const commands = () => log.read().map(({ command }) => command);
  return {
    path,
    commands,
    /** The first byte of each write by the host. */
    letters: () =>
      commands()
        .map(([letter]) => String.fromCharCode(letter))
        .join(''),
    /** What followed each request for random bytes, less its last byte. */
    replies: () =>
      log
        .read()
        .filter(({ command }) => /^[x<>]$|^[xr123h]..$/s.test(command.toString('latin1')))
        .map(({ reply }) => Buffer.concat(reply).subarray(0, -1)),
    unplug,
    dispose() {
      unplug();
      closeSync(log.fd);
    },
  };
}
