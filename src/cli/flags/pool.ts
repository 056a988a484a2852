import { Option, type Command } from 'commander';
import type { GroupOptions } from '../../api/types.js';
import type { PoolRules } from '../../pipeline/options.js';
import { linkOptions, namedDevices, type Context, type GlobalFlags } from '../context.js';
import { asSwrngOption, integer, minEntropyOption } from './arguments.js';
import { admitAsSwrng } from './vendor.js';

type Shared =
  'all' | 'anyMaker' | 'combine' | 'wait' | 'profile' | 'minEntropy' | 'source' | 'condition';

export interface PoolFlags extends GlobalFlags, Pick<GroupOptions, Shared | 'healthTests'> {
  /** From the vendor's flags: as `--all`, but no more than this many. */
  upTo?: number;
  asSwrng?: boolean;
}

/** The flags of a command that can draw on several devices. */
export function addPoolFlags(command: Command): Command {
  return command
    .addOption(minEntropyOption())
    .optionsGroup('Devices:')
    .option('--all', 'use every TectroLabs generator that is plugged in; or give -d more than once')
    .option('--any-maker', "with --all: other makers' USB generators too")
    .addOption(
      new Option('--combine <how>', 'xor needs every device for every byte')
        .choices(['interleave', 'xor'])
        .default('interleave'),
    )
    .option('--wait', 'wait for a device that is absent or unplugged')
    .option('--profile <n>', 'SwiftRNG: set this power profile first, 0 to 9', integer('--profile'))
    .addOption(new Option('--up-to <n>').argParser(integer('-cs')).hideHelp())
    .addOption(asSwrngOption());
}

/** The arguments of `openPool`. */
export function poolRequest(flags: PoolFlags, context: Context): [GroupOptions, PoolRules] {
  const { anyMaker, combine, wait, upTo, profile, minEntropy, source, condition, healthTests } =
    flags;
  // --all is said for this run, so it wins over the environment.
  const devices = flags.all ? flags.device : namedDevices(flags);
  const all = flags.all || (upTo !== undefined && devices?.length === 0);
  const drawing = { profile, minEntropy, source, condition, healthTests };
  const options = {
    ...linkOptions(flags, context),
    ...drawing,
    devices,
    all,
    anyMaker,
    combine,
    wait,
  };
  const pick = all && upTo !== undefined ? <T>(found: T[]): T[] => found.slice(0, upTo) : undefined;
  return flags.asSwrng
    ? [
        { ...options, onlyDevice: false, anyMaker: anyMaker ?? false },
        { pick, admit: (device) => admitAsSwrng(device, condition) },
      ]
    : [options, { pick }];
}
