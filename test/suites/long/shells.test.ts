import { describe, expect } from 'vitest';
import { BIN, getrnd, shell } from '../../helpers/run.js';
import { test } from '../../helpers/test.js';
import { openTmux } from '../../helpers/tmux.js';

const CASES = [
  ['dow', 'download'],
  ['download --cond', '--condition'],
  ['download --condition fu', 'full-entropy'],
  ['-d 0 sequence --on', '--on-device'],
  ['emulate swiftrng-p', 'swiftrng-pro'],
  ['info -d emulator:tl2', 'emulator:tl200'],
  ['download -o samp', 'sample.bin'],
];

describe.each([
  ['bash', 'bash --norc', 'source script'],
  ['zsh', 'zsh -f', 'autoload compinit; compinit -u -D; source ./script'],
  ['fish', 'fish --private --no-config', 'source script'],
])('in %s', (name, program, load) => {
  test('Tab completes commands, flags, values and files', async ({ folder }) => {
    await shell(`getrnd completion ${name} > script; touch sample.bin; ln -s ${BIN} getrnd`, {
      cwd: folder,
    });
    const { tmux, see } = await openTmux(
      folder,
      `HOME=${folder} HISTFILE=/dev/null PATH=${folder}:$PATH ${program}`,
    );
    try {
      await tmux(`send-keys '${load}; echo load"ed"' Enter`);
      await see('loaded');
      for (const [typed, completed] of CASES) {
        await tmux(`send-keys C-u 'getrnd ${typed}' Tab`);
        await expect(see(`getrnd ${typed.replace(/\S+$/, completed)}`), typed).resolves.toBe(true);
      }
    } finally {
      await tmux('send-keys C-u exit Enter');
    }
  });
});

test('the man page renders cleanly, and has every option', async () => {
  const { text, stderr } = await shell(
    'getrnd man | LC_ALL=C.UTF-8 MANWIDTH=200 man --warnings -l -',
  );
  const flags = (await getrnd('download', '--help')).text.match(/--[a-z-]+/g);
  expect([stderr, flags.filter((flag) => !text.includes(flag))]).toEqual(['', []]);
});
