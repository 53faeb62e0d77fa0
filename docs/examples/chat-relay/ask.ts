import { Cascade, pipeThrough } from 'cascade-streams';
import { EventSourceParserStream } from 'eventsource-parser/stream';

/** The pieces of text that the relay at `url` answers with. A run that stops hangs up. */
export function ask(url: string | URL, prompt: string): Cascade<string> {
  return Cascade.from(async ({ signal }) => {
    const response = await fetch(url, { method: 'POST', body: prompt, signal });
    if (!response.ok) throw new Error(`${response.status}: ${await response.text()}`);
    return response.body ?? [];
  })
    .through(pipeThrough(() => new TextDecoderStream()))
    .through(pipeThrough(() => new EventSourceParserStream()))
    .concat(Cascade.error(new Error('The answer was cut short.')))
    .takeWhile(({ event }) => event !== 'done')
    .map(({ data }) => JSON.parse(data) as string);
}
