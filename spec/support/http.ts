import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';

/** An HTTP server on loopback. `hungUp` resolves when its first response has closed. */
export async function serve(listener: RequestListener) {
  const server = createServer(listener).listen(0, '127.0.0.1');
  const hungUp = once(server, 'request').then(([, response]) => once(response, 'close'));
  await once(server, 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    hungUp,
    [Symbol.dispose]() {
      server.closeAllConnections();
      server.close();
    },
  };
}
