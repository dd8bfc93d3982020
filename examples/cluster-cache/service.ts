// An HTTP service that caches a slow origin. Every worker runs this same code; because the
// structures have names, all the workers get the same ones.
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { Counter, Metrics, RateLimiter, SharedCache } from 'shmkit';
import { loadFromOrigin, type Item } from './origin';

export const HOST = '127.0.0.1';
export const MAX_KEY_BYTES = 1024;

export interface Settings {
  /** Starts the name of each structure. */
  app: string;
  /** A cache with no name is private to its worker. */
  cache: { name?: string; maxBytes: number };
  /** Requests a second for each client address, over all workers. */
  limit: number;
}

export function openState({ app, cache, limit }: Settings) {
  return {
    // Frozen items need no copy, so a worker gets one that it reads often without decoding it.
    items: new SharedCache<Item>({ ...cache, frozen: true }),
    limiter: new RateLimiter({ name: `${app}.limiter`, limit, window: 1000, maxKeys: 10_000 }),
    metrics: new Metrics({ name: `${app}.metrics`, maxBytes: '64KB' }),
    requests: new Counter({ name: `${app}.requests` }),
    originLoads: new Counter({ name: `${app}.origin-loads` }),
  };
}

export function createService(settings: Settings): Server {
  const { items, limiter, metrics, requests, originLoads } = openState(settings);
  metrics.track(items, { name: 'items' });
  const duration = metrics.histogram({
    name: 'http_request_duration_seconds',
    help: 'The time taken to answer.',
    labelNames: ['status'],
  });

  async function route(
    request: IncomingMessage,
    response: ServerResponse,
  ): Promise<[number, string]> {
    const [path] = (request.url ?? '').split('?');
    if (path === '/metrics') {
      response.setHeader('content-type', metrics.contentType);
      return [200, metrics.text()];
    }
    if (path === '/stats') {
      const stats = { requests: requests.value, originLoads: originLoads.value };
      return [200, JSON.stringify({ ...stats, cache: items.stats() })];
    }
    if (!path.startsWith('/items/')) return [404, problem('try /items/KEY, /stats or /metrics')];
    const key = decodeURIComponent(path.slice('/items/'.length));
    if (Buffer.byteLength(key) > MAX_KEY_BYTES) {
      return [414, problem(`a key may have ${MAX_KEY_BYTES} bytes at most`)];
    }
    const { allowed, retryAfter } = limiter.consume(request.socket.remoteAddress ?? '');
    if (!allowed) {
      response.setHeader('retry-after', Math.ceil(retryAfter / 1000));
      return [429, problem('too many requests')];
    }

    requests.add();
    response.setHeader('x-cache', 'hit');
    // Of all the requests that miss a key at once, in any worker, one loads it and the rest wait.
    const item = await items.fetch(key, () => {
      response.setHeader('x-cache', 'miss');
      originLoads.add();
      return loadFromOrigin(key);
    });
    response.setHeader('last-modified', item.updatedAt.toUTCString());
    return [200, JSON.stringify(item)];
  }

  return createServer((request, response) => {
    const stopTimer = duration.startTimer();
    const reply = (status: number, body: string) => {
      stopTimer({ status });
      response.statusCode = status;
      response.end(`${body}\n`);
    };
    response.setHeader('content-type', 'application/json');
    route(request, response).then(
      ([status, body]) => reply(status, body),
      (error: Error) => reply(error instanceof URIError ? 400 : 500, problem(error.message)),
    );
  });
}

function problem(error: string): string {
  return JSON.stringify({ error });
}
