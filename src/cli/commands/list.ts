import { asSwrngOption } from '../flags/arguments.js';
import { deviceOptions, type DefineCommand } from '../context.js';

export const defineList: DefineCommand = (program, context) => {
  program
    .command('list')
    .description('show the generators that are plugged in')
    .addOption(asSwrngOption())
    .examples(
      'getrnd list',
      'getrnd list --json',
      'getrnd list --probe    # writes to every FTDI port',
    )
    .run<{ asSwrng?: boolean }>(async (flags) => {
      const { listDevices } = await import('../../api/list-devices.js');
      const { printJson, printLines, table } = await import('../terminal/print.js');
      const devices = await listDevices({
        ...deviceOptions(flags, context),
        anyMaker: !flags.asSwrng,
      });
      if (flags.json) return printJson(devices);
      if (devices.length === 0) {
        const offer = (await import('../../devices/streams/kernel.js')).offerOfHwrng();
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
      const { describeUsb } = await import('../views/device.js');
      if (flags.verbose)
        await printLines(
          devices.flatMap(({ port, usb }) => (usb ? `${port}: ${describeUsb(usb)}` : [])),
        );
      for (const { problem } of devices) if (problem !== null) context.reporter.say(problem);
    });
};
