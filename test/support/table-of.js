// Reaches the table under a map or cache.

function tableOf(structure) {
  for (let owner = structure; ; owner = Object.getPrototypeOf(owner)) {
    const reader = Object.getOwnPropertySymbols(owner).find((key) => key.description === 'reader');
    if (reader) return structure[reader]().store.table;
  }
}

/** Gives a function that says how many of the object's gets have gone to the table since. */
function countTableReads(structure) {
  const table = tableOf(structure);
  const get = table.get.bind(table);
  let count = 0;
  table.get = (key) => (count++, get(key));
  return () => count;
}

module.exports = { countTableReads, tableOf };
