import { closeSync } from 'node:fs';
import koffi from 'koffi';

const [AF_UNIX, SOCK_DGRAM, MSG_DONTWAIT] = [1, 2, 0x40];

/** Linux: a socket for NOTIFY_SOCKET. What it returns gives the next message, or ''. */
export function listenAsSystemd(path: string, { onTestFinished }) {
  const libc = koffi.load(null);
  const fd = libc.func('int socket(int, int, int)')(AF_UNIX, SOCK_DGRAM, 0);
  onTestFinished(() => closeSync(fd));
  const address = Buffer.concat([Buffer.from(Uint16Array.of(AF_UNIX).buffer), Buffer.from(path)]);
  if (libc.func('int bind(int, const void *, uint32)')(fd, address, address.length) !== 0)
    throw new Error(`cannot bind ${path}`);
  const receive = libc.func('intptr_t recv(int, void *, size_t, int)');
  return () => {
    const message = Buffer.alloc(4096);
    return message.toString('utf8', 0, Math.max(0, receive(fd, message, 4096, MSG_DONTWAIT)));
  };
}
