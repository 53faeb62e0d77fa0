import { toResponse } from 'cascade-streams';
import { Hono } from 'hono';
import { type Chat, EVENT_STREAM } from './chat.js';

/** Answers `POST /chat`, whose body is the prompt. */
export function createApp(chat: Chat): Hono {
  return new Hono().post('/chat', async ({ req, text }) => {
    // There is no body to cancel before the first event, so only the signal can stop that wait.
    const { signal } = req.raw;
    try {
      return await toResponse(chat(await req.text()), { headers: EVENT_STREAM, signal });
    } catch (error) {
      if (!signal.aborted) console.error('The chat failed:', error);
      return text('The chat failed.', 500);
    }
  });
}
