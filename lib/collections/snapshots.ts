/** The code behind `save` and `load`, which is loaded on first use. */
export function snapshots(): typeof import('../snapshots') {
  return require('../snapshots') as typeof import('../snapshots');
}
