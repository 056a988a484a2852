import type { DeviceInfo } from '../../entropy/device-info.js';
import { usageError } from '../../support/errors.js';
import type { RawNoise } from './raw-noise.js';
import type { Conversation } from './socket-server.js';
import type { Supply } from '../supply.js';

const MOST_A_REQUEST = 100_000;
/** The version of the vendor's server whose protocol this is. */
const SERVER = { major: 2, minor: 4 };

type Answer = (length: number) => Uint8Array | Promise<Uint8Array>;

/** Returns the name to listen on, from the value of `--pipe`. */
export function pipePath(name: string | true): string {
  if (process.platform === 'win32') {
    const given = name === true ? 'SwiftRNG' : name;
    return /^[\\/]{2}[.?][\\/]pipe[\\/]/i.test(given) ? given : `\\\\.\\pipe\\${given}`;
  }
  if (name === true) throw usageError("outside Windows, --pipe takes a socket's path");
  return name;
}

/** Speaks the protocol of the vendor's entropy server. Any error closes the connection. */
export async function speakVendorPipe(
  client: Conversation,
  supply: Supply,
  raw: RawNoise,
): Promise<void> {
  const { signal } = client;
  const device = async (): Promise<DeviceInfo> =>
    (await supply.soundConnections(signal))[0]!.source.info;
  const text =
    (field: 'serial' | 'model'): Answer =>
    async (length) =>
      Buffer.from((await device())[field].padEnd(length), 'latin1').subarray(0, length);
  const number =
    (value: () => number | Promise<number>): Answer =>
    async (length) =>
      Buffer.alloc(length).fill(await value(), 0, 1);
  const version = async (part: number): Promise<number> =>
    Number(/(\d+)\.(\d+)/.exec((await device()).version)?.[part] ?? 0);
  const commands: Answer[] = [
    (length) => supply.whileUp(signal, (signal) => supply.read('pipe', length, { signal })),
    (length) => new Uint8Array(length).map((_, index) => index),
    text('serial'),
    text('model'),
    number(() => version(2)),
    number(() => version(1)),
    number(() => SERVER.minor),
    number(() => SERVER.major),
    (length) => raw.read('noise1', length, signal),
    (length) => raw.read('noise2', length, signal),
  ];
  for (;;) {
    const request = await client.receive(8);
    const answer = commands[request.readUInt32LE(0)];
    const length = request.readUInt32LE(4);
    if (answer === undefined || length < 1 || length > MOST_A_REQUEST) return;
    await client.send(await answer(length));
  }
}
