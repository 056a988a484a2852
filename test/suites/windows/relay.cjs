// Runs a Node command line with real Windows pipes, since one inherited from Unix cannot be written to.
const { spawn } = require('node:child_process');
const { writeSync } = require('node:fs');

// Closing any pipe makes Node open this one, which fails.
Object.defineProperty(process, 'stderr', { value: {} });

const program = process.env.RELAY_PROGRAM ?? process.execPath;
const child = spawn(program, process.argv.slice(2), { stdio: ['ignore', 'pipe', 'pipe'] });
for (const fd of [1, 2]) {
  child.stdio[fd].on('data', (bytes) => {
    for (let at = 0; at < bytes.length;) at += writeSync(fd, bytes, at);
  });
}
child.on('close', (code) => process.exit(code ?? 137));
