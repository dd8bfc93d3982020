// The server under test. Each store gets a process of its own, which loads this file.
import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Redis } from 'ioredis';
import type { Country } from 'world-countries';
import type { Readable } from '../cache/contestants';
import { filledLru } from '../cache/stores';
import { valueCache } from './contestants';
import { HOST } from './http-load';
import { COUNTRY, hotWorkload } from './kinds';

const DOCUMENTS = 5;

type Handler = (keys: string[], response: ServerResponse) => unknown;

function answer(response: ServerResponse, countries: readonly Country[]): void {
  const names = countries.map(({ name }) => name.common);
  const area = countries.reduce((sum, country) => sum + country.area, 0);
  response.setHeader('content-type', 'application/json');
  response.end(JSON.stringify({ names, area }));
}

function reading(store: Readable<Country>): Handler {
  const get = (key: string) => store.get(key) as Country;
  return (keys, response) => answer(response, keys.map(get));
}

async function listen(order: Int32Array, handle: Handler): Promise<number> {
  const mask = order.length - 1;
  // Connections stand idle during the turns of the other servers.
  const server = createServer({ keepAliveTimeout: 0 }, (request, response) => {
    const first = Number(request.url?.slice(1)) * DOCUMENTS;
    const keys: string[] = [];
    for (let i = first; i < first + DOCUMENTS; i++) keys.push(`user:${order[i & mask]}`);
    handle(keys, response);
  });
  await once(server.listen(0, HOST), 'listening');
  return (server.address() as AddressInfo).port;
}

/** Each function fills a store, serves from it, and returns the port. */
export const worker = {
  shmkit(quick: boolean, frozen: boolean): Promise<number> {
    const workload = hotWorkload(COUNTRY, quick);
    return listen(workload.order, reading(valueCache(workload, quick, { frozen })));
  },
  lru(quick: boolean): Promise<number> {
    const workload = hotWorkload(COUNTRY, quick);
    return listen(workload.order, reading(filledLru(workload)));
  },
  async redis(quick: boolean, port: number, command: 'GET' | 'MGET'): Promise<number> {
    const { keys, values, order } = hotWorkload(COUNTRY, quick);
    const redis = new Redis({ host: HOST, port, enableAutoPipelining: true });
    await redis.mset(new Map(keys.map((key, id) => [key, JSON.stringify(values[id])])));
    const parse = (text: string | null) => JSON.parse(text as string) as Country;
    return listen(order, async (keys, response) => {
      const texts = await (command === 'MGET'
        ? redis.mget(keys)
        : Promise.all(keys.map((key) => redis.get(key))));
      answer(response, texts.map(parse));
    });
  },
};
