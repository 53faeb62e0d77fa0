// The relay on Hono, in Node. Usage: CHAT_BASE_URL=<url> node --import tsx on-hono.ts
import type { Server } from 'node:http';
import { createAdaptorServer } from '@hono/node-server';
import { listen } from '../listen.js';
import { connect } from './chat.js';
import { createApp } from './hono-app.js';

await listen('Relay', createAdaptorServer(createApp(connect(process.env))) as Server);
