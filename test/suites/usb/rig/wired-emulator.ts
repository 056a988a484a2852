import { bareEmulator } from '../../../helpers/in-process.js';

let plugs = 0;

/** The project's emulator, with a record of what it heard and sent. */
export function wiredEmulator(
  model: string,
  flags: object,
  write: (bytes: Buffer) => void,
  hasRoom = () => true,
) {
  const record = { heard: '', replies: [] as Buffer[], sent: [] as Buffer[], line: [] as string[] };
  const onReply = (bytes: Buffer) => {
    if (bytes.length > 4096) record.replies.push(bytes.subarray(0, -1));
    record.sent.push(bytes);
    write(bytes);
  };
  const receive = bareEmulator(model, onReply, { seed: `plug ${++plugs}`, ...flags }, hasRoom);
  return Object.assign(record, {
    sendUnasked: onReply,
    powerDown: () => receive.emulator.powerDown(),
    setBaud(baud: number) {
      record.line.push(String(baud));
      receive.emulator.setBaud?.(baud);
    },
    setDtr(isSet: boolean) {
      record.line.push(isSet ? 'DTR' : 'no DTR');
      receive.emulator.setDtr?.(isSet);
    },
    receive(bytes: Buffer) {
      record.heard += bytes.toString('latin1');
      receive(bytes);
    },
  });
}
