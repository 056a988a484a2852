import { bareEmulator } from '../../../helpers/in-process.js';

let plugs = 0;

/** The project's emulator, with a record of what it heard and sent. */
export function wiredEmulator(model: string, flags: object, write: (bytes: Buffer) => void) {
  const record = { heard: '', replies: [] as Buffer[] };
  const onReply = (bytes: Buffer) => {
    if (bytes.length > 4096) record.replies.push(bytes.subarray(0, -1));
    write(bytes);
  };
  const receive = bareEmulator(model, onReply, { seed: `plug ${++plugs}`, ...flags });
  return Object.assign(record, {
    receive(bytes: Buffer) {
      record.heard += bytes.toString('latin1');
      receive(bytes);
    },
  });
}
