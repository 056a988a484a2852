import { Option } from 'commander';
import type { GroupOptions } from '../../api/types.js';
import type { FormatName } from '../../output/formats.js';
import type { GetrndCommand, GlobalFlags } from '../command.js';
import type { ReplaceFlags } from '../terminal/consent.js';
import { addSampleFlags, asSwrngOption, integer } from './arguments.js';

export interface PoolFlags extends GlobalFlags, Omit<GroupOptions, keyof GlobalFlags> {
  /** Set by swrng's -cs. Like `--all`, but it takes at most this many devices. */
  upTo?: number;
  asSwrng?: boolean;
}

export interface DownloadFlags extends PoolFlags, ReplaceFlags {
  bytes?: number;
  output?: string;
  format: FormatName;
  resume?: boolean;
  capture?: boolean;
  progress?: boolean;
}

/** Adds the flags of a command that can draw on several devices. */
export function addPoolFlags(command: GetrndCommand): GetrndCommand {
  return addSampleFlags(command)
    .optionsGroup('Devices:')
    .option('--all', 'use every TectroLabs generator that is plugged in; or give -d more than once')
    .option('--any-maker', "with --all: other makers' USB generators too")
    .choiceOption(
      '--combine <how>',
      'with several devices: take turns, or XOR all of them into every byte',
      ['interleave', 'xor'],
      'interleave',
    )
    .option('--wait', 'wait for a device that is absent or unplugged')
    .integerOption('--profile <n>', 'SwiftRNG: set this power profile first, 0 to 9')
    .addOption(new Option('--up-to <n>').argParser(integer('-cs')).hideHelp())
    .addOption(asSwrngOption());
}
