import { expect } from 'vitest';
import { BIN, shell, until } from '../support/run.js';
import { test } from '../support/test.js';

test('warnings printed under a bar stay on the screen, and the bar goes', async ({ folder }) => {
  const tmux = (args: string) => shell(`tmux -S ${folder}/tmux ${args}`, { cwd: folder });
  const screen = async () => (await tmux('capture-pane -p')).text;
  const see = (text: string) => until(async () => (await screen()).includes(text), 30_000);
  const device = 'emulator:tl200,pace,fault=alarm@12';
  await tmux(`new -d -x 200 -y 40 'bash --norc'`);
  try {
    await tmux(
      `send-keys '${process.execPath} ${BIN} download -d ${device} -n 1GB -o out.bin' Enter`,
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
