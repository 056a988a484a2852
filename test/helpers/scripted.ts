import { noise } from './reference.js';

export interface Script {
  model?: string;
  version?: string;
  serial?: string;
  /** Sends data reply number `count` in its own way. Returning false leaves it to the default. */
  onData?: (count: number, data: Buffer, write: (bytes: Uint8Array) => void) => unknown;
  onModel?: (count: number, write: (bytes: Uint8Array) => void) => unknown;
}

export const withStatus = (data: Uint8Array | string, status = 0) =>
  Buffer.concat([typeof data === 'string' ? Buffer.from(data, 'latin1') : data, Buffer.of(status)]);

let devices = 0;

/** A SwiftRNG that owes nothing to the emulator, for what the emulator would never do. */
export function scriptedDevice(write: (bytes: Uint8Array) => void, script: Script = {}) {
  const id = ++devices;
  const { model = 'SwiftRNG', version = 'V2.0', serial = `UNIT${id}`, onData, onModel } = script;
  const sent: Buffer[] = [];
  let heard = '';
  let modelCount = 0;
  const receive = (bytes: Uint8Array) => {
    for (const letter of Buffer.from(bytes).toString('latin1')) {
      heard += letter;
      if (letter === 'm' && (onModel?.(++modelCount, write) ?? false) === false) {
        write(withStatus(model));
      }
      if (letter === 'v') write(withStatus(version));
      if (letter === 's') write(withStatus(serial.padEnd(15)));
      if (letter !== 'x') continue;
      const data = noise(16_000, `${id}/${sent.length}`);
      sent.push(data);
      if ((onData?.(sent.length, data, write) ?? false) === false) write(withStatus(data));
    }
  };
  return { receive, sent, heard: () => heard };
}
