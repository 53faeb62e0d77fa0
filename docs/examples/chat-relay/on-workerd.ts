// The relay on Hono, as a Worker. It needs the compatibility flag `enable_request_signal`.
import { connect, type Settings } from './chat.js';
import { createApp } from './hono-app.js';

export default {
  fetch: (request: Request, bindings: Settings) => createApp(connect(bindings)).fetch(request),
};
