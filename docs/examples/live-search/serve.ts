// Serves the React page on loopback. Usage: [PORT=8080] npm run live-search
import { fileURLToPath } from 'node:url';
import { listen } from '../listen.js';
import { buildAssets } from './assets.js';
import { thisProcess } from './backend.js';
import { createLiveSearch } from './server.js';

const assets = await buildAssets(fileURLToPath(new URL('page', import.meta.url)));
await listen('Live search', createLiveSearch(assets, thisProcess));
