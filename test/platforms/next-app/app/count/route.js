import { backend, Counter } from 'shmkit';

export const dynamic = 'force-dynamic';

let hits;

export function GET() {
  hits ??= new Counter({ name: 'hits' });
  hits.add();
  return Response.json({ ...backend, count: hits.value });
}
