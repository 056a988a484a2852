// In the USB rig's guest: the replies a second that `download`, and `dd` on the character device,
// draw from a Pro, each once it is warm. JavaScript, since the rig has no types.
import { join } from 'node:path';
import { bootGuest } from '../../test/suites/usb/rig/guest.js';
import prepareImage from '../../test/suites/usb/rig/image.js';
import { usbSocket } from '../../test/suites/usb/rig/usb-socket.js';

const [folder, rounds] = process.argv.slice(2);
prepareImage();
const socket = await usbSocket(join(folder, 'usb'), 'socket');
const guest = await bootGuest(socket.qemuArguments);
const emulator = socket.plug('swiftrng-pro', {
  link: 'cdc',
  ids: '1fc9:8111',
  product: 'SwiftRNG',
  serial: 'S',
});
await guest.until('[ -e /dev/ttyACM0 ]');

/** @type {(start: string, stop: string) => Promise<number>} */
async function repliesASecond(start, stop) {
  const running = guest.run(start);
  /** @type {(ms: number) => Promise<number>} */
  const repliesIn = (ms) =>
    new Promise((done) => globalThis.setTimeout(() => done(emulator.replies.splice(0).length), ms));
  await repliesIn(20_000);
  const replies = await repliesIn(5000);
  await Promise.all([guest.run(stop), running]);
  return replies / 5;
}

const rates = { download: [], dd: [] };
for (let round = 0; round < Number(rounds); round++) {
  rates.download.push(
    await repliesASecond('echo $$ > pid; exec getrnd download -o /dev/null', 'kill $(cat pid)'),
  );
  const read =
    'getrnd serve --char-device tlrandom & echo $! > pid; until [ -e /dev/tlrandom ]; do sleep 1; done; /usr/bin/dd if=/dev/tlrandom of=/dev/null bs=100000; wait';
  rates.dd.push(await repliesASecond(read, 'kill $(cat pid)'));
}
guest.stop();
console.log(JSON.stringify(rates));
process.exit();
