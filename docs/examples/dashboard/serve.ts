// Serves the live dashboard on loopback. Usage: [PORT=8080] npm run dashboard
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { fileURLToPath } from 'node:url';
import { buildAssets } from './assets.js';
import { simulation } from './backend.js';
import { createDashboard } from './server.js';

const port = process.env.PORT || '8080';
const assets = await buildAssets(fileURLToPath(new URL('page', import.meta.url)));
const server = createDashboard(assets, simulation);

try {
  await once(server.listen(Number(port), '127.0.0.1'), 'listening');
} catch (error) {
  console.error(`Cannot listen on port ${port}: ${(error as Error).message}`);
  console.error('Set PORT to another, or to 0 for a free one.');
  process.exit(1);
}
console.log(`Dashboard at http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
