import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { getrnd } from '../../helpers/run.js';

const FILES: [folder: string, name: string, kinds: string[]][] = [
  ['DAMAGED', 'repeated-blocks.bin', ['repeat']],
  ['DAMAGED', 'restarted.bin', ['repeat']],
  ['DAMAGED', 'zero-padding.bin', ['run']],
  ['DAMAGED', 'xon-xoff.bin', ['missing-values']],
  ['DAMAGED', 'cr-to-lf.bin', ['missing-values']],
  ['DAMAGED', 'lf-to-crlf.bin', ['line-ends']],
  ['DAMAGED', 'shifted-repeat.bin', ['repeat']],
  ['DAMAGED', 'sticky-bits.bin', ['correlation']],
  ['DAMAGED', 'sparse-bits.bin', ['bias', 'run', 'missing-values']],
  ['DAMAGED', 'lag1.bin', ['correlation']],
  ['DAMAGED', 'sliding-window.bin', ['correlation', 'missing-values', 'bias']],
  ['DAMAGED', 'mostly-ff.bin', ['framing', 'missing-values', 'run', 'bias']],
  ['RECORDINGS', 'hashlet-repeats.hex', ['repeat']],
  ['RECORDINGS', 'avalanche-xon-xoff.bin', ['missing-values']],
  ['RECORDINGS', 'infinite-noise-raw.bin', ['correlation', 'missing-values', 'bias']],
  ['RECORDINGS', 'truerngpro-raw-frames.bin', ['framing', 'shape']],
  ['RECORDINGS', 'swiftrng-pro-reply.bin', []],
  ['RECORDINGS', 'truerng-v3.bin', []],
  // Its CRC lets the noise's flaws through: the XOR of bits 0, 14 and 15 apart has a mean of 0.09.
  ['RECORDINGS', 'onerng.bin', ['parity']],
  ['RECORDINGS', 'chaoskey.bin', []],
  ['RECORDINGS', 'raspberry-pi.bin', []],
  ['MORE_RECORDINGS', 'avalanche-xon-xoff.bin', ['missing-values']],
  ['MORE_RECORDINGS', 'neug.bin', []],
  ['MORE_RECORDINGS', 'quantis.bin', []],
  ['MORE_RECORDINGS', 'tpm.bin', []],
  ['MORE_RECORDINGS', 'truerng-v2.bin', []],
];

describe.concurrent.for([[[]], [['--suite', 'sts', '--stream-bits', '50000']]])(
  'test %j',
  ([suite]) => {
    test.for(FILES)('finds in %s/%s: %j', async ([folder, name, kinds]) => {
      if (!process.env[folder])
        throw new Error(`Set ${folder}; test/suites/README.md says to what.`);
      const file = join(process.env[folder], name);
      const { code, text, stderr } = await getrnd('test', ...suite, file, '--json');
      const { verdict, findings } = JSON.parse(text);
      expect([code, verdict, findings.map(({ kind }) => kind)], stderr).toEqual(
        kinds.length > 0 ? [5, 'fail', kinds] : [0, 'pass', []],
      );
    });
  },
);
