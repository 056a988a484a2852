import type { OpenOptions } from '../../api/types.js';
import { INPUT_FORMATS, type BitOrder, type InputFormat } from '../../formats/formats.js';
import { addReportFlags, minEntropyOption, skipOption, sourceOption } from './arguments.js';
import type { GetrndCommand, GlobalFlags } from '../command.js';
import type { ReplaceFlags } from '../terminal/consent.js';
import { parseSize } from '../../support/sizes.js';

export interface SubjectFlags
  extends GlobalFlags, Pick<OpenOptions, 'source' | 'condition'>, ReplaceFlags {
  bytes?: number;
  inputFormat?: InputFormat;
  column?: string;
  bitOrder: BitOrder;
  report?: string;
  bitmap?: boolean;
}

export interface TestFlags extends SubjectFlags {
  suite: 'basic' | 'sts';
  watch?: boolean;
  streams?: number;
  streamBits?: number;
  nistTable?: boolean;
}

export interface AssessFlags extends SubjectFlags {
  bitsPerSample?: number;
  restart?: boolean;
  restarts?: number;
}

/** Adds the flags of a command that judges a file, stdin or a device. */
export function addSubjectFlags(command: GetrndCommand): GetrndCommand {
  command
    .argument(
      '[file...]',
      'one or more files, or - for stdin (default: what is piped in, or else a device)',
    )
    .option(
      '-n, --bytes <size>',
      'how much to read (default: all of a file, up to 1MB of a device)',
      parseSize,
    )
    .choiceOption(
      '--input-format <format>',
      'bin is the bytes as they are; packed is eight 1-bit samples a byte (default: recognised)',
      INPUT_FORMATS,
    )
    .option(
      '--column <column>',
      'the column or JSON array with the samples: its number from 1, or its name',
    )
    .integerOption('--word-bits <bits>', 'the width of each number, or of each little-endian word')
    .choiceOption(
      '--bit-order <order>',
      "which of a byte's bits comes first",
      ['msb', 'lsb'],
      'msb',
    )
    .addOption(sourceOption())
    .addOption(minEntropyOption())
    .addOption(skipOption());
  return addReportFlags(command).option(
    '--bitmap',
    "add a picture of a file's first bytes to the report, which gives them away",
  );
}
