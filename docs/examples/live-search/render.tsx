import { renderToString } from 'react-dom/server';
import { App } from './page/app.js';

/** The page with each store's initial value. React only calls `get` here, so nothing opens. */
export function renderPage(): string {
  return `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8" />
    <meta name="viewport" content="width=device-width, initial-scale=1" />
    <title>Live search · Cascade</title>
    <link rel="icon" href="data:," />
    <link rel="stylesheet" href="/style.css" />
    <script type="module" src="/main.js"></script>
  </head>
  <body><div id="app">${renderToString(<App />)}</div></body>
</html>`;
}
