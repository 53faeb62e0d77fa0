import { once } from 'node:events';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';

/** Starts `server` on loopback and prints its address. `PORT=0` picks a free port. */
export async function listen(name: string, server: Server): Promise<void> {
  await once(server.listen(Number(process.env.PORT || 8080), '127.0.0.1'), 'listening');
  console.log(`${name} at http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
}
