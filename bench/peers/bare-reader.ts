// The baseline: asks, reads, and does nothing with the bytes. Blocking calls, no event loop.
import { openSync, readSync, writeSync } from 'node:fs';

const [port, family, bytes = Infinity] = process.argv.slice(2);
const [command, length] =
  family === 'tl200' ? [Buffer.of(0x78, 0x50, 0xc3), 50_001] : [Buffer.of(0x78), 16_001];
const fd = openSync(port!, 'r+');
const reply = Buffer.alloc(length);
const startMs = performance.now();
for (let left = Number(bytes); left > 0; left -= length - 1) {
  if (family !== 'truerngpro') writeSync(fd, command);
  for (let got = 0; got < length;) got += readSync(fd, reply, got, length - got, null);
}
writeSync(1, JSON.stringify({ seconds: (performance.now() - startMs) / 1000 }));
