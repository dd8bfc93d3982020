const shmkit = require('shmkit');
const { SCENARIO_NAMES, loadScenario } = require('./catalog');
const { summarize } = require('./summary');

test('every class that can be shared has a scenario', () => {
  const shared = Object.keys(shmkit).filter((name) => typeof shmkit[name].open === 'function');
  const covered = new Set(SCENARIO_NAMES.map((name) => loadScenario(name).kind));
  expect([...covered].sort()).toEqual(shared.sort());
});

test("the soak's table has a row for each structure, and a total", () => {
  const table = summarize([
    { title: 'Mutex', kills: 600, operations: 1000, longestStall: 51.2 },
    { title: 'Counter', kills: 2, operations: 7 },
    { title: 'Mutex', kills: 600, operations: 500, longestStall: 3, violation: 'Torn' },
  ]);
  expect(table.split('\n')).toEqual([
    '| structure | kills | operations checked | violations | longest stall |',
    '| --------- | ----: | -----------------: | ---------: | ------------: |',
    '| Counter   |     2 |                  7 |          0 |       no wait |',
    '| Mutex     | 1,200 |              1,500 |          1 |         52 ms |',
    '| **all**   | 1,202 |              1,507 |          1 |         52 ms |',
  ]);
});
