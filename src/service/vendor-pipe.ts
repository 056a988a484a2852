import type { DeviceInfo } from '../sources/source.js';
import { GetrndError } from '../support/errors.js';
import type { RawNoise } from './raw-noise.js';
import type { Conversation } from './socket-server.js';
import type { Supply } from './supply.js';

const MOST_A_REQUEST = 100_000;
/** The version of the vendor's server whose protocol this is. */
const SERVER = { major: 2, minor: 4 };

type Answer = (length: number) => Uint8Array | Promise<Uint8Array>;

/** The name to listen on, from the value of `--pipe`. */
export function pipePath(name: string | true): string {
  if (process.platform === 'win32') {
    const given = name === true ? 'SwiftRNG' : name;
    return /^[\\/]{2}[.?][\\/]pipe[\\/]/i.test(given) ? given : `\\\\.\\pipe\\${given}`;
  }
  if (name === true)
    throw new GetrndError('usage', "outside Windows, --pipe takes a socket's path");
  return name;
}

/** The protocol of the vendor's entropy server. Any error closes the connection. */
export async function speakVendorPipe(
  client: Conversation,
  supply: Supply,
  raw: RawNoise,
): Promise<void> {
  const device = (): DeviceInfo => {
    const member = supply.pool?.members.find(({ state }) => state === 'ready');
    if (member === undefined) throw new Error('no sound device');
    return member.checked!.source.info;
  };
  const text =
    (value: () => string): Answer =>
    (length) =>
      Buffer.from(value().padEnd(length), 'latin1').subarray(0, length);
  const number =
    (value: () => number): Answer =>
    (length) =>
      Buffer.alloc(length).fill(value(), 0, 1);
  const version = (part: number): number =>
    Number(/(\d+)\.(\d+)/.exec(device().version)?.[part] ?? 0);
  const commands: Answer[] = [
    (length) => supply.readWhileSound('pipe', length, client.signal),
    (length) => new Uint8Array(length).map((_, index) => index),
    text(() => device().serial),
    text(() => device().model),
    number(() => version(2)),
    number(() => version(1)),
    number(() => SERVER.minor),
    number(() => SERVER.major),
    (length) => raw.read('noise1', length),
    (length) => raw.read('noise2', length),
  ];
  for (;;) {
    const request = await client.receive(8);
    const [answer, length] = [commands[request.readUInt32LE(0)], request.readUInt32LE(4)];
    if (answer === undefined || length < 1 || length > MOST_A_REQUEST) return;
    await client.send(await answer(length));
  }
}
