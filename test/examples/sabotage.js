// Preloaded into the example to give it the faults that its check must catch.
const shmkit = require('shmkit');

const { add } = shmkit.Counter.prototype;
let calls = 0;
shmkit.Counter.prototype.add = function addTwoOfThree(...args) {
  if (++calls % 3 !== 0) add.apply(this, args);
};

const { fetch } = shmkit.SharedCache.prototype;
shmkit.SharedCache.prototype.fetch = async function fetchWithOneFieldWrong(...args) {
  const item = await fetch.apply(this, args);
  return { ...item, price: { ...item.price, cents: item.price.cents + 1 } };
};
