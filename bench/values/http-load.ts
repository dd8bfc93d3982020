// A load generator on raw sockets. Node's HTTP client costs more than the server under test.
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';

/** Where the servers listen. */
export const HOST = '127.0.0.1';

const CONNECTIONS = 16;
const PIPELINED = 8;
const TIMEOUT_MS = 30_000;

/** Sends `GET /N` for each N of a range in one write, and resolves to a checksum of the bodies. */
function exchange(socket: Socket, from: number, to: number): Promise<number> {
  let requests = '';
  for (let i = from; i < to; i++) requests += `GET /${i} HTTP/1.1\r\nhost: bench\r\n\r\n`;
  return new Promise((resolve, reject) => {
    let next = from;
    let sum = 0;
    let unread = '';
    const onClose = () => reject(socket.errored ?? new Error('the server closed a connection'));
    const onData = (chunk: string) => {
      unread += chunk;
      // Each body is one flat JSON object, and no header has a brace.
      for (let end = unread.indexOf('}'); end >= 0; end = unread.indexOf('}')) {
        let hash = next++;
        for (let at = unread.indexOf('{'); at < end; at++) {
          hash = (Math.imul(hash, 31) + unread.charCodeAt(at)) | 0;
        }
        sum += Math.imul(hash, hash | 1);
        unread = unread.slice(end + 1);
      }
      if (next < to) return;
      socket.off('data', onData).off('close', onClose);
      resolve(sum);
    };
    if (socket.destroyed) onClose();
    else socket.on('data', onData).on('close', onClose).write(requests, 'latin1');
  });
}

/** Kept-alive connections to one server. */
export class HttpLoad {
  private requests = 0;
  private microseconds = 0;

  private constructor(private readonly sockets: readonly Socket[]) {}

  /** Connects to a port on loopback. */
  static async open(port: number): Promise<HttpLoad> {
    const sockets = Array.from({ length: CONNECTIONS }, () =>
      connect({ host: HOST, port, noDelay: true })
        .setEncoding('latin1')
        // A failure is reported by the 'close' that follows.
        .on('error', () => {}),
    );
    await Promise.all(sockets.map((socket) => once(socket, 'connect')));
    return new HttpLoad(sockets);
  }

  /** This process's own processor time for each request so far, in nanoseconds. */
  get cost(): number {
    return (1000 * this.microseconds) / this.requests;
  }

  /** Makes requests `from` to `to - 1`, and resolves to a checksum of their answers. */
  async run(from: number, to: number): Promise<number> {
    const start = process.cpuUsage();
    let next = from;
    let sum = 0;
    const client = async (socket: Socket) => {
      while (next < to) {
        const first = next;
        next = Math.min(to, first + PIPELINED);
        const part = await exchange(socket, first, next);
        sum += part;
      }
    };
    const late = () => this.close(new Error(`the server took over ${TIMEOUT_MS} ms for a batch`));
    const timer = setTimeout(late, TIMEOUT_MS);
    await Promise.all(this.sockets.map(client)).finally(() => clearTimeout(timer));
    const { user, system } = process.cpuUsage(start);
    this.microseconds += user + system;
    this.requests += to - from;
    return sum;
  }

  /** Drops the connections. A run under way rejects, with `reason` if there is one. */
  close(reason?: Error): void {
    for (const socket of this.sockets) socket.destroy(reason);
  }
}
