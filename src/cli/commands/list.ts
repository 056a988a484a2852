import type { Command } from 'commander';
import { examples } from '../arguments.js';
import { deviceOptions, type DefineCommand, type GlobalFlags } from '../context.js';

export const defineList: DefineCommand = (program, context) => {
  program
    .command('list')
    .description('show the generators that are plugged in')
    .addHelpText(
      'after',
      examples(
        'getrnd list',
        'getrnd list --json',
        'getrnd list --probe    # writes to every FTDI port',
      ),
    )
    .action(async (_: unknown, command: Command) => {
      const flags = command.optsWithGlobals<GlobalFlags>();
      const { listDevices } = await import('../../index.js');
      const { printJson, printLines, table } = await import('../print.js');
      const devices = await listDevices(deviceOptions(flags, context));
      if (flags.json) return printJson(devices);
      if (devices.length === 0) {
        return context.reporter.say(
          'No devices found. To try getrnd without one, add "-d emulator".',
        );
      }
      const rows = devices.map(({ number, model, version, serial, port, state }) =>
        [number, model, version, serial, port, state].map((cell) => String(cell ?? '-')),
      );
      await printLines(table([['#', 'MODEL', 'VERSION', 'SERIAL', 'PORT', 'STATE'], ...rows]));
      for (const { problem } of devices) if (problem !== null) context.reporter.say(problem);
    });
};
