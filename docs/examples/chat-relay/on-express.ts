// The relay on Express. Usage: CHAT_BASE_URL=<url> node --import tsx on-express.ts
import { createServer } from 'node:http';
import { writeTo } from 'cascade-streams';
import express from 'express';
import { listen } from '../listen.js';
import { connect, EVENT_STREAM } from './chat.js';

const chat = connect(process.env);

const app = express().post(
  '/chat',
  express.text({ type: () => true }),
  async (request, response) => {
    const prompt = (request.body as string | undefined) ?? '';
    try {
      // With `end: false` a failure leaves the response open, so that it can still be a 500.
      await writeTo(chat(prompt), response.set(EVENT_STREAM), { end: false });
      response.end();
    } catch (error) {
      const clientLeft = response.destroyed;
      if (clientLeft) return;
      console.error('The chat failed:', error);
      if (response.headersSent) response.destroy();
      else response.status(500).type('text').send('The chat failed.');
    }
  },
);

await listen('Relay', createServer(app));
