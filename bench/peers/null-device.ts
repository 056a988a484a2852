// Answers each byte with the same reply at once: the most that a pseudo-terminal can carry.
import { readSync, writeSync } from 'node:fs';

const [command, reply] = [Buffer.alloc(1), Buffer.alloc(16_001)];
console.error('ready');
while (readSync(0, command) === 1) {
  for (let sent = 0; sent < reply.length;) sent += writeSync(1, reply, sent);
}
