import { shell, until } from './run.js';

/** A terminal of its own in `folder`, with `program` running in it. */
export async function openTmux(folder: string, program: string) {
  const tmux = (args: string) => shell(`tmux -S ${folder}/tmux ${args}`, { cwd: folder });
  const screen = async () => (await tmux('capture-pane -p')).text;
  await tmux(`new -d -x 200 -y 40 '${program}'`);
  return {
    tmux,
    screen,
    see: (text: string) => until(async () => (await screen()).includes(text)),
  };
}
