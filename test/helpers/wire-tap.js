// Preloaded into `getrnd emulate`. Logs the wire to descriptor 3, before the host can see a reply.
import { writeSync } from 'node:fs';

function log(isCommand, bytes) {
  const header = Buffer.alloc(5, isCommand);
  header.writeUInt32LE(bytes.length, 1);
  writeSync(3, Buffer.concat([header, Buffer.from(bytes)]));
}

const { stdin, stdout } = process;
const [emit, write] = [stdin.emit.bind(stdin), stdout.write.bind(stdout)];
stdin.emit = (event, ...args) => {
  if (event === 'data') log(1, args[0]);
  return emit(event, ...args);
};
stdout.write = (bytes, ...args) => {
  log(0, bytes);
  return write(bytes, ...args);
};
