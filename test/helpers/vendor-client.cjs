// A client of the vendor's entropy server, from its protocol alone.
// Arguments: the pipe, then COMMAND:LENGTH for each request. Prints each reply in hex, or "closed".
const { once } = require('node:events');
const { connect } = require('node:net');

async function main(path, ...requests) {
  const pipe = connect(path).on('error', () => undefined);
  await once(pipe, 'connect');
  const chunks = pipe[Symbol.asyncIterator]();
  for (const request of requests) {
    const [command, length] = request.split(':').map(Number);
    pipe.write(new Uint8Array(Uint32Array.of(command, length).buffer));
    let reply = '';
    do {
      const { done, value } = await chunks.next().catch(() => ({ done: true }));
      if (done) return process.stdout.write('closed\n');
      reply += value.toString('hex');
    } while (reply.length < 2 * length);
    process.stdout.write(`${reply}\n`);
  }
  pipe.destroy();
}

main(...process.argv.slice(2));
