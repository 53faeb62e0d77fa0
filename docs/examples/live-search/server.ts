import { createServer, type Server } from 'node:http';
import { promisify } from 'node:util';
import { fromEvent } from 'cascade-streams';
import express from 'express';
import { WebSocketServer } from 'ws';
import type { Assets } from './assets.js';
import type { Backend } from './backend.js';
import { renderPage } from './render.js';

/** Serves the page, `/search` and the WebSocket `/feed`. When a client leaves, its work stops. */
export function createLiveSearch(assets: Assets, { feed, search }: Backend): Server {
  const app = express()
    .get('/', (_, response) => response.send(renderPage()))
    .get('/main.js', (_, response) => response.type('js').send(assets.script))
    .get('/style.css', (_, response) => response.type('css').send(assets.style))
    .get('/search', async ({ query: { q } }, response) => {
      const hangUp = new AbortController();
      response.once('close', () => hangUp.abort());
      try {
        response.json(await search(typeof q === 'string' ? q : '', hangUp.signal));
      } catch (error) {
        response
          .status(500)
          .type('text')
          .send((error as Error).message);
      }
    });

  const sockets = new WebSocketServer({ noServer: true, path: '/feed' });
  return createServer(app).on('upgrade', (request, connection, head) =>
    sockets.handleUpgrade(request, connection, head, (socket) => {
      const send = promisify<string>(socket.send.bind(socket));
      // An `error` that nobody listens to would end the process.
      socket.on('error', () => socket.terminate());
      feed
        .takeUntil(fromEvent(socket, 'close'))
        .forEach((reading) => send(JSON.stringify(reading)))
        .then(
          () => socket.close(),
          () => socket.terminate(),
        );
    }),
  );
}
