import { listDevices } from '../../api/list-devices.js';
import { offerOfHwrng } from '../../devices/streams/hwrng.js';
import type { GlobalFlags } from '../command.js';
import type { Context } from '../context.js';
import { printJson, printLines, table } from '../terminal/print.js';
import { describeUsb } from '../views/device.js';
import { deviceOptions } from './devices.js';

export async function runList(
  flags: GlobalFlags & { asSwrng?: boolean },
  context: Context,
): Promise<void> {
  const devices = await listDevices({
    ...deviceOptions(flags, context),
    anyMaker: !flags.asSwrng,
  });
  if (flags.json) return printJson(devices);
  if (devices.length === 0) {
    const offer = offerOfHwrng();
    context.reporter.say(
      'No devices found; "getrnd doctor" says why. To try getrnd without one, add "-d emulator".',
    );
    if (offer && !flags.asSwrng) context.reporter.say(`But ${offer}.`);
    return;
  }
  const rows = devices.map(({ number, model, version, serial, port, state }) =>
    [number, model, version, serial, port, state].map((cell) => String(cell ?? '-')),
  );
  const swrngLines = devices.flatMap(({ model, version, serial, state }, number) =>
    state === 'ready'
      ? `{DevNum=${number} DevModel=${model} DevVer=${version} DevS/N=${serial}}`
      : [],
  );
  const heading = ['#', 'MODEL', 'VERSION', 'SERIAL', 'PORT', 'STATE'];
  await printLines(flags.asSwrng ? swrngLines : table([heading, ...rows]));
  if (flags.verbose)
    await printLines(
      devices.flatMap(({ port, usb }) => (usb ? `${port}: ${describeUsb(usb)}` : [])),
    );
  for (const { problem } of devices) if (problem !== null) context.reporter.say(problem);
}
