import { execFileSync } from 'node:child_process';
import { openPty } from './pty.js';
import { start, until } from './run.js';

/** The real command with a pseudo-terminal as its stdin, stdout and stderr. */
export function onTerminal(args: string[], env = {}) {
  let screen = '';
  const pty = openPty((bytes) => (screen += bytes), { raw: false });
  const modes = () =>
    execFileSync('stty', ['-g'], { stdio: [pty.slave, 'pipe', 'pipe'] }).toString();
  const before = modes();
  const stdio = [pty.slave, pty.slave, pty.slave];
  const { child, done } = start(args, { stdio, env: { ...process.env, TERM: 'xterm', ...env } });
  let seen = 0;
  const see = async (text: string) => {
    await until(() => screen.includes(text, seen)).catch(() => {
      throw new Error(`no "${text}" in:\n${screen}`);
    });
    seen = screen.indexOf(text, seen) + text.length;
  };
  return {
    child,
    see,
    type: pty.write,
    isRaw: () => modes() !== before,
    async finish() {
      const { code } = await done;
      const restored = modes() === before;
      execFileSync('printf', ['THE-END'], { stdio });
      await see('THE-END');
      pty.close();
      return { code, screen, restored };
    },
  };
}
