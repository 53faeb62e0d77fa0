import { createServer, type Server, type ServerResponse } from 'node:http';
import { writeTo } from 'cascade-streams';
import type { Assets } from './assets.js';
import type { Backend } from './backend.js';

/** No inline code, no `eval`, no HTML from strings, and nothing from another origin. */
const POLICY = [
  ...['default-src', 'base-uri', 'form-action', 'frame-ancestors'].map((to) => `${to} 'none'`),
  ...['script-src', 'style-src', 'img-src', 'connect-src'].map((to) => `${to} 'self'`),
  "require-trusted-types-for 'script'",
].join('; ');

function head(response: ServerResponse, status: number, type: string): ServerResponse {
  return response.writeHead(status, {
    'Content-Type': `${type}; charset=utf-8`,
    'Content-Security-Policy': POLICY,
    'X-Content-Type-Options': 'nosniff',
    'Cache-Control': 'no-store',
  });
}

/** Serves the page, `/feed` and `/search`. When the browser hangs up, the work for it stops. */
export function createDashboard(assets: Assets, { feed, search }: Backend): Server {
  async function answer(path: string, response: ServerResponse, signal: AbortSignal) {
    const { pathname, searchParams } = new URL(path, 'http://127.0.0.1');
    const asset = assets.get(pathname);
    if (asset) {
      head(response, 200, asset.type).end(asset.body);
    } else if (pathname === '/feed') {
      head(response, 200, 'application/jsonl').flushHeaders();
      const text = feed.map((tick) => `${JSON.stringify(tick)}\n`);
      await writeTo(text, response, signal);
    } else if (pathname === '/search') {
      const matches = await search(searchParams.get('q') ?? '', signal);
      head(response, 200, 'application/json').end(JSON.stringify(matches));
    } else {
      head(response, 404, 'text/plain').end('Not found');
    }
  }

  return createServer((request, response) => {
    const hangUp = new AbortController();
    response.once('close', () => response.writableFinished || hangUp.abort());
    answer(request.url ?? '/', response, hangUp.signal).catch((error: unknown) => {
      // Not `signal.aborted`: a feed that fails closes the response too, and must be logged.
      if ((error as Error | undefined)?.name === 'AbortError') return;
      console.error(`${request.url} failed:`, error);
      if (!response.headersSent) head(response, 500, 'text/plain').end('Failed');
    });
  });
}
