import { describe, expect, test } from 'vitest';
import { until } from '../../helpers/run.js';
import { describePath, guestWithSocket, PATHS } from './rig/paths.js';

describePath('a bulk SwiftRNG');

describe('direct USB and --wait', () => {
  const rig = guestWithSocket();

  test.for(['a SwiftRNG as 1fc9:8111', 'a bulk SwiftRNG', 'a TL200 over direct USB'] as const)(
    'carries on when %s is plugged in again',
    async (name) => {
      await rig.unplug();
      const download = rig.guest.run(
        `echo $$ > pid; exec getrnd download --wait ${PATHS[name].select} --condition none > /dev/null`,
      );
      for (let round = 0; round < 2; round++) {
        await rig.unplug();
        const { replies } = rig.socket.plug(PATHS[name].model, PATHS[name].identity);
        await until(() => replies.length > 8, 60_000);
      }
      await rig.guest.run('kill -INT $(cat pid)');
      expect(await download).toMatchObject({
        code: 0,
        stderr: expect.stringContaining('has joined'),
      });
    },
  );

  test('the usb library keeps to a time-out, and its words for a claimed interface are known', async () => {
    await rig.plug(PATHS['a bulk SwiftRNG']);
    const { text, stderr } = await rig.guest.run(`node --input-type=module -e "
      import { findUsbDevice } from '/app/dist/transport/usb-devices.js';
      import { openUsb } from '/app/dist/transport/usb-open.js';
      const facts = { vendorId: 0x1fc9, productId: 0x8110, address: '1-1', link: 'bulk' };
      const device = await findUsbDevice(facts, facts.address);
      await device.open();
      await device.claimInterface(0);
      const startMs = performance.now();
      const waitedMs = await device.transferIn(1, 512, 2000).catch(() => performance.now() - startMs);
      console.log(JSON.stringify([waitedMs, await openUsb(facts).catch(({ code }) => code)]));
      process.exit()"`);
    const [waitedMs, code] = JSON.parse(text || `[${JSON.stringify(stderr)}]`);
    expect(waitedMs).toBeGreaterThan(1990);
    expect(code).toBe('busy');
  });

  test('an idle device on direct USB is seen to be unplugged', async () => {
    await rig.plug(PATHS['a bulk SwiftRNG']);
    const idler = rig.guest.run(`node --input-type=module -e "
      import { openUsb } from '/app/dist/transport/usb-open.js';
      const link = await openUsb({ vendorId: 0x1fc9, productId: 0x8110, address: '1-1', link: 'bulk' });
      fs.writeFileSync('idle', '');
      setInterval(() => {}, 1000);
      console.log((await link.ended).code);
      process.exit()"`);
    await rig.guest.until('[ -e idle ]');
    rig.socket.unplug();
    expect((await idler).text).toBe('link-lost\n');
  });
});
