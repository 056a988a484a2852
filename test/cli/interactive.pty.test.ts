import { describe, expect } from 'vitest';
import { getrnd, start } from '../helpers/run.js';
import { onTerminal } from '../helpers/terminal.js';
import { test } from '../helpers/test.js';

const PASS_CODE = '24681357';
const sent = (rig) => Buffer.concat(rig.commands()).toString('latin1');

describe.concurrent("a TL's console", () => {
  test('that times out gives the device back', async ({ plug }) => {
    const rig = await plug('tl200');
    const terminal = onTerminal(['interactive', '-d', rig.path]);
    await terminal.see('Time is up');
    terminal.type('\x1d');
    expect((await terminal.finish()).code).toBe(0);
    expect((await getrnd('model', '-d', rig.path)).text).toBe('TL200\n');
  });

  test('is relayed raw, kept out of traces, and can be rejoined', async ({ plug }) => {
    const rig = await plug('tl200');
    const first = onTerminal(['interactive', '--verbose', '-d', rig.path]);
    await first.see('Pass code: ');
    expect(first.isRaw()).toBe(true);
    first.type(`${PASS_CODE}\r`);
    await first.see('Choice: ');
    first.type('\x036');
    await first.see('Serial number: EMULATOR');
    first.type('\x1dafter');
    const { code, screen, restored } = await first.finish();
    expect([code, restored, sent(rig)]).toEqual([0, true, `mvsu${PASS_CODE}\r\x036`]);
    expect(screen).toContain('answers nothing else');
    expect(screen).not.toContain(PASS_CODE);

    const before = sent(rig);
    const second = onTerminal(['interactive', '--attach', '-d', rig.path]);
    await second.see('Ctrl-]');
    second.type('0');
    await second.see('Bye');
    second.type('\x1d');
    expect([(await second.finish()).code, sent(rig)]).toEqual([0, `${before}0`]);
    expect((await getrnd('model', '-d', rig.path)).text).toBe('TL200\n');
  });

  test.for([
    ['SIGTERM', 143],
    ['SIGHUP', 129],
    ['an unplug', 4],
  ] as const)('restores the terminal after %s', async ([cause, code], { plug }) => {
    const rig = await plug('tl200');
    const terminal = onTerminal(['interactive', '-d', rig.path]);
    await terminal.see('Pass code: ');
    if (cause === 'an unplug') rig.unplug();
    else terminal.child.kill(cause);
    expect(await terminal.finish()).toMatchObject({ code, restored: true });
  });

  test('takes piped input, and has all the jobs', async ({ plug }) => {
    const { child, done } = start(['interactive', '-d', (await plug('tl200')).path]);
    child.stdin.end(`${PASS_CODE}\n1\n3\n2\n3\n4\n5\nnew\n0\n`);
    const { code, text } = await done;
    expect([code, text]).toEqual([
      0,
      expect.stringMatching(/Profile 3 [^]*are off[^]*Mean[^]*Frequencies[^]*changed[^]*Bye/),
    ]);
  });

  test('refuses a wrong pass code', async () => {
    const { child, done } = start(['interactive', '-d', 'emulator:tl100']);
    child.stdin.end('1111\n6');
    expect((await done).text).toMatch(/Wrong pass code\.\s*$/);
  });
});

describe.concurrent("a SwiftRNG's menu", () => {
  test('does the jobs, and survives bad answers', async ({ plug }) => {
    const rig = await plug('swiftrng');
    const terminal = onTerminal(['interactive', '-d', rig.path]);
    for (const [keys, answer] of [
      ['1\n', 'EMULATOR'],
      ['7\n', 'not on the menu'],
      ['2\n12\n', 'not 12'],
      ['2\n4\n', 'Profile 4 is in force'],
      ['3\n', 'Verdict: pass'],
    ]) {
      await terminal.see('Choice: ');
      terminal.type(keys);
      await terminal.see(answer);
    }
    terminal.type('q\n');
    expect(await terminal.finish()).toMatchObject({ code: 0, restored: true });
    expect(rig.letters()).toMatch(/^mvs4f<+>+x+$/);
  });

  test('ends on a signal', async () => {
    const terminal = onTerminal(['interactive', '-d', 'emulator']);
    await terminal.see('Choice: ');
    terminal.child.kill('SIGINT');
    expect(await terminal.finish()).toMatchObject({ code: 130, restored: true });
  });
});
