// The service that pm2.js runs. GET /KEY answers with a cached value that no second load repeats.
const { randomUUID } = require('node:crypto');
const http = require('node:http');
const { SharedCache } = require('shmkit');

const cache = new SharedCache({ name: 'pages', maxBytes: '4MB' });

const server = http.createServer(async (request, response) => {
  const value = await cache.fetch(request.url, async () => randomUUID());
  response.end(JSON.stringify({ value, pid: process.pid }));
});

server.listen(Number(process.env.PORT), '127.0.0.1', () => process.send('ready'));
process.on('SIGINT', () => server.close(() => process.exit(0)));
