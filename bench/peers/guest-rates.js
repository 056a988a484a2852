// In the USB rig's guest: the replies a second that `download`, and `dd` on the character device,
// draw from a Pro each. JavaScript, since the rig has no types.
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { bootGuest } from '../../test/suites/usb/rig/guest.js';
import prepareImage from '../../test/suites/usb/rig/image.js';
import { usbSocket } from '../../test/suites/usb/rig/usb-socket.js';

/** The compiler goes by replies, not seconds, and in the guest the rate climbs for some thousands. */
const WARM_UP_REPLIES = 4000;
const WARM_UP_MOST_MS = 300_000;
/** A guest's speed can halve within a minute, so both stay alive and take short turns. */
const [TURNS, TURN_MS] = [15, 1500];

/** @type {Record<string, (port: string) => string>} */
const READERS = {
  download: (port) => `getrnd download -d ${port} -o /dev/null & echo $! > download; wait`,
  dd: (port) => `getrnd serve -d ${port} --condition auto --char-device tlrandom & echo $! > dd
    until [ -e /dev/tlrandom ]; do sleep 1; done
    /usr/bin/dd if=/dev/tlrandom of=/dev/null bs=100000`,
};

const names = Object.keys(READERS);
prepareImage();
const sockets = await Promise.all(
  names.map((name) => usbSocket(join(process.argv[2], name), name)),
);
const guest = await bootGuest(sockets.flatMap(({ qemuArguments }) => qemuArguments));

const emulators = [];
for (const [at, name] of names.entries()) {
  const usb = { link: 'cdc', ids: '1fc9:8111', product: 'SwiftRNG', serial: name };
  const { replies } = (emulators[at] = sockets[at].plug('swiftrng-pro', usb));
  const port = `/dev/ttyACM${at}`;
  await guest.until(`[ -e ${port} ]`);
  await guest.run(`(${READERS[name](port)}) > /dev/null 2>&1 &`);
  const deadline = Date.now() + WARM_UP_MOST_MS;
  for (let count = 0; count < WARM_UP_REPLIES; count += replies.splice(0).length) {
    if (Date.now() > deadline) {
      guest.stop();
      throw new Error(`${name} drew only ${count} replies`);
    }
    await delay(100);
  }
  await guest.run(`kill -STOP $(cat ${name})`);
}

const rates = Object.fromEntries(names.map((name) => [name, []]));
for (let turn = 0; turn < TURNS; turn++) {
  for (const [at, name] of names.entries()) {
    await guest.run(`kill -CONT $(cat ${name})`);
    emulators[at].replies.length = 0;
    await delay(TURN_MS);
    rates[name].push((1000 * emulators[at].replies.length) / TURN_MS);
    await guest.run(`kill -STOP $(cat ${name})`);
  }
}
guest.stop();
console.log(JSON.stringify(rates));
process.exit();
