import { Option, type Command } from 'commander';
import type { InternalGroupOptions } from '../library/group/types.js';
import { asSwrngOption, integer, minEntropyOption } from './arguments.js';
import { linkOptions, namedDevices, type Context, type GlobalFlags } from './context.js';

type Shared = 'all' | 'combine' | 'wait' | 'upTo' | 'asSwrng' | 'profile' | 'minEntropy';

export type GroupFlags = GlobalFlags & Pick<InternalGroupOptions, Shared>;

/** The flags of a command that can draw on several devices. */
export function addGroupFlags(command: Command): Command {
  return command
    .option('--all', 'use every generator that is plugged in; or give -d more than once')
    .addOption(
      new Option('--combine <how>', 'xor needs every device for every byte')
        .choices(['interleave', 'xor'])
        .default('interleave'),
    )
    .option('--wait', 'wait for a device that is absent or unplugged')
    .option('--profile <n>', 'SwiftRNG: set this power profile first, 0 to 9', integer('--profile'))
    .addOption(minEntropyOption())
    .addOption(new Option('--up-to <n>').argParser(integer('-cs')).hideHelp())
    .addOption(asSwrngOption());
}

export function groupOptions(flags: GroupFlags, context: Context): InternalGroupOptions {
  const { all, combine, wait, upTo, asSwrng, profile, minEntropy } = flags;
  // --all is said for this run, so it wins over the environment.
  const devices = all ? flags.device : namedDevices(flags);
  return {
    ...linkOptions(flags, context),
    devices,
    all,
    combine,
    wait,
    upTo,
    asSwrng,
    profile,
    minEntropy,
  };
}
