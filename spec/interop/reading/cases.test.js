import assert from 'node:assert/strict';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import net from 'node:net';
import readline from 'node:readline';
import { PassThrough, Readable } from 'node:stream';
import express from 'express';
import JSONStream from 'JSONStream';
import mocks from 'node-mocks-http';
import tar from 'tar-stream';
import through2 from 'through2';
import * as real from '../support/connections.js';
import { FAMILIES } from '../support/families.js';
import { Cascade, concat, lines, range, SourceConsumedError } from '../support/library.js';
import { BOOM, MANY, noop, STOP } from '../support/samples.js';
import { scenario } from '../support/scenario.js';
import { moment } from '../support/streams.js';
import { cascade } from './tools.js';

const textIn = async (source) => (await Cascade.from(source).collect()).join('');

scenario(
  "Express still knows the client's address after its request has been read",
  async (world) => {
    const app = express().use(async (req, res) =>
      res.json([await textIn(req), req.ip, req.protocol]),
    );
    const { url } = await world.listen(http.createServer(app));
    const response = await fetch(url, { method: 'POST', body: 'hi' });
    assert.deepEqual(await response.json(), ['hi', '127.0.0.1', 'http']);
  },
);

scenario(
  'a keep-alive connection serves the next request after one has been read',
  async (world) => {
    const server = http.createServer((req, res) => {
      void textIn(req).then(() => res.end(String(req.socket?.remotePort)));
    });
    const { url } = await world.listen(server);
    const agent = new http.Agent({ keepAlive: true, maxSockets: 1 });
    world.defer(() => agent.destroy());
    const clientPort = async () => {
      const request = http.request(url, { method: 'POST', agent }).end('hi');
      return textIn((await once(request, 'response'))[0]);
    };
    const port = await clientPort();
    assert.match(port, /^\d+$/);
    assert.equal(await clientPort(), port);
  },
);

for (const allowHalfOpen of [false, true]) {
  const kind = allowHalfOpen ? 'half-open' : 'default';
  scenario(`a ${kind} socket delivers a 20 MB reply after it has been drained`, async (world) => {
    const server = net.createServer({ allowHalfOpen });
    const client = world.own(net.connect(await world.listen(server))).end('question');
    const [socket] = await once(server, 'connection');
    socket.write(Buffer.alloc(20e6));
    await Cascade.from(socket).drain();
    socket.end();
    let received = 0;
    for await (const chunk of client) received += chunk.length;
    assert.equal(received, 20e6);
  });
}

scenario("a child's stdout keeps its data while a slow consumer reads stderr", async (world) => {
  const child = real.child(world, 'echo out; echo err >&2');
  const exited = once(child, 'exit').then(moment);
  const output = concat(child.stderr, child.stdout).tap(() => exited);
  assert.equal(await textIn(output), 'err\nout\n');
});

scenario('children that exit before their turn keep their output', async (world) => {
  const children = [1, 2, 3].map((n) => real.child(world, `echo ${n}`));
  const exited = Promise.all(children.map((child) => once(child, 'exit'))).then(moment);
  const output = concat([exited.then(() => '')], ...children.map((child) => child.stdout));
  assert.equal(await textIn(output), '1\n2\n3\n');
});

const FAILING = {
  'a through2 stream': through2,
  ...Object.fromEntries(
    Object.entries(FAMILIES).map(([name, family]) => [`a stream of ${name}`, family.PassThrough]),
  ),
};
for (const [kind, create] of Object.entries(FAILING)) {
  scenario(`${kind} that fails before its turn keeps its error`, async () => {
    const stream = create();
    const turn = () => (stream.destroy(BOOM), moment());
    await assert.rejects(cascade.readAfter(turn, stream, noop), (error) => error === BOOM);
  });
}

scenario('a missing file keeps its error until its turn', async (world) => {
  const stream = fs.createReadStream(world.path());
  const turn = () => world.until(() => stream.closed);
  await assert.rejects(cascade.readAfter(turn, stream, noop), { code: 'ENOENT' });
});

scenario('a stream that waits for its turn is not read without bound', async () => {
  let reads = 0;
  const stream = new Readable({
    read() {
      if (++reads < 1000) setImmediate(() => this.push(MANY[0]));
    },
  });
  await concat([moment().then(moment)], stream).first();
  assert.ok(reads < 10, `${reads} reads`);
});

scenario(
  "the first chunk of a cloned body comes, and the original's stays whole",
  async (world) => {
    const { res, response } = await real.fetched(world);
    res.write(MANY[0]);
    assert.ok((await Cascade.from(response.clone().body).first()).length);
    res.end(MANY.slice(1).join(''));
    assert.equal(await response.text(), MANY.join(''));
  },
);

scenario('a branch of a tee that is never reached does not hold the run up', async () => {
  const [branch] = new ReadableStream().tee();
  assert.equal(await concat(['first'], branch).first(), 'first');
});

scenario('a Node stream whose destroy never finishes does not hold the run up', async () => {
  const stream = new Readable({ read: () => stream.push('x'), destroy: noop });
  assert.ok((await Cascade.from(stream).first()).length);
});

scenario('an abort closes the socket of every response that was fetched ahead', async (world) => {
  const open = new Set();
  const server = http.createServer((_, res) => {
    open.add(res.on('close', () => open.delete(res)));
    res.write('the rest never comes');
  });
  const { url } = await world.listen(server);
  // Kept, because the garbage collector would close their sockets too.
  const responses = [];
  const stop = new AbortController();
  const get = async (_value, _index, { signal }) => {
    const response = await fetch(url, { signal });
    responses.push(response);
    return response;
  };
  const run = range(100)
    .map(get, { concurrency: 4 })
    .flatMap((response) => response.body)
    .drain(stop.signal);
  await world.until(() => responses.length >= 4).then(moment);
  assert.ok(open.size >= 4);
  stop.abort(STOP);
  await assert.rejects(run, (error) => error === STOP);
  await world.until(() => open.size === 0);
});

scenario('a second run over a readline interface is refused', async () => {
  const source = Cascade.from(readline.createInterface({ input: new PassThrough().end('a\nb\n') }));
  assert.deepEqual(await source.collect(), ['a', 'b']);
  await assert.rejects(source.collect(), SourceConsumedError);
});

scenario('the entries of a tar archive are read one after another', async () => {
  const pack = tar.pack();
  pack.entry({ name: 'a' }, MANY[0]);
  pack.entry({ name: 'b' }, 'short');
  pack.finalize();
  const entries = Cascade.from(pack.pipe(tar.extract()));
  const files = entries.map(async (entry) => [entry.header.name, await textIn(entry)]);
  assert.deepEqual(Object.fromEntries(await files.collect()), { a: MANY[0], b: 'short' });
});

scenario('the values of JSONStream.parse all reach a slow consumer', async () => {
  const parser = Readable.from(['[1,2,', '3,0,false,""]']).pipe(JSONStream.parse('*'));
  assert.deepEqual(await Cascade.from(parser).tap(moment).collect(), [1, 2, 3, 0, false, '']);
});

scenario('a request of node-mocks-http is read through its own iterator', async () => {
  const request = mocks.createRequest({ method: 'POST' });
  request.on('async_iterator', () => request.send('body'));
  assert.equal(await textIn(request), 'body');
});

scenario('a stream that was paused, or has a data listener, is read in full', async () => {
  const paused = new PassThrough().end('a\nb').pause();
  const watched = new PassThrough().end('a\nb');
  const heard = real.record(watched);
  const read = (stream) => Cascade.from(stream).through(lines()).collect();
  assert.deepEqual((await Promise.all([read(paused), read(watched)])).flat(), ['a', 'b', 'a', 'b']);
  assert.equal(heard.text, 'a\nb');
});
