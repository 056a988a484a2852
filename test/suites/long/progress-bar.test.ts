import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { BIN } from '../../helpers/run.js';
import { test } from '../../helpers/test.js';
import { openTmux } from '../../helpers/tmux.js';

test('warnings printed under a bar stay on the screen, and the bar goes', async ({ folder }) => {
  const { tmux, screen, see } = await openTmux(folder, 'bash --norc');
  const device = 'emulator:tl200,pace,fault=alarm@12';
  try {
    await tmux(
      `send-keys '${process.execPath} ${BIN} download -d ${device} -n 1GB -o out.bin --force' Enter`,
    );
    await see(' left');
    await see('alarm from');
    await tmux('send-keys C-c');
    await see('stopped by SIGINT');
    expect(await screen()).toMatch(
      /\nwarning: .*alarm from.*\nwarning: out.bin is unchanged.*\nstopped/,
    );
    expect(await screen()).not.toContain(' left');
  } finally {
    await tmux('send-keys C-c');
    await tmux('kill-session');
  }
});

test('a download to a pipe draws no live line, unless it is asked to', async ({ folder }) => {
  const { tmux, screen, see } = await openTmux(folder, 'bash --norc');
  const download = `${process.execPath} ${BIN} download -d emulator:tl200,pace`;
  try {
    await tmux(`pipe-pane 'cat > ${folder}/log'`);
    await tmux(`send-keys '${download} -n 500kB | cat > /dev/null' Enter`);
    await see('Health tests passed');
    expect(readFileSync(`${folder}/log`, 'utf8')).not.toContain(' left');
    await tmux(`send-keys 'clear; ${download} -n 1GB --progress | cat > /dev/null' Enter`);
    await see(' left');
    expect(await screen()).not.toContain('Wrote');
  } finally {
    await tmux('send-keys C-c');
    await tmux('kill-session');
  }
});
