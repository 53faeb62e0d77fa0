import { Cascade, fromEvent, lines } from './library.js';
import { itemOf } from './exactly.js';

declare const button: HTMLButtonElement;
declare const socket: WebSocket;
declare const file: File;

itemOf(fromEvent(window, 'resize')).is<Event>();
itemOf(fromEvent<MouseEvent>(button, 'click').map((event) => event.clientX)).is<number>();
itemOf(fromEvent<MessageEvent<string>>(socket, 'message', { end: 'close' })).is<
  MessageEvent<string>
>();
itemOf(Cascade.from(() => file.stream()).through(lines())).is<string>();

// @ts-expect-error -- a file has no events
fromEvent(file, 'load');
