import { PADDING_BYTES, SEGMENT_HEADER_BYTES } from '../../backend/segment';
import { checkSize, type Size } from '../../checks/size';
import type { Kind } from '../../sharing/descriptor';
import type { Handle } from '../../sharing/handle';
import { byHandle, byName, join } from '../../sharing/join';
import {
  type FromOptions,
  type OpenOptions,
  type SharedOptions,
  SharedStructure,
  SUMMARY,
} from '../../sharing/shared-structure';
import type { SharedStats, Scope } from '../../sharing/storage';
import { define, type HistogramOptions, type MetricOptions } from './definition';
import { Family, renderFamilies } from './family';
import { CounterMetric, GaugeMetric, HistogramMetric } from './instruments';
import { Store } from './store';
import { Tracker } from './tracker';

/** Options of {@link Metrics}. */
export interface MetricsOptions extends SharedOptions {
  /**
   * All its memory, from 16 KB to 256 MB. A counter's series takes about 128 bytes, and 64 more for
   * each worker that writes it; a histogram's with the default buckets, twice that.
   */
  maxBytes: Size;
}

/** The figures of {@link Metrics}. */
export interface MetricsStats extends SharedStats {
  /** Combinations of a metric and its labels. A histogram's buckets count as one. */
  series: number;
}

const KIND: Kind<{ maxBytes: number }> = {
  name: 'Metrics',
  version: 1,
  options: ['maxBytes'],
  configure: ({ maxBytes }) => ({
    layout: { maxBytes: checkSize('maxBytes', maxBytes, 2 ** 14, 2 ** 28) },
  }),
  payloadBytes: ({ maxBytes }) => maxBytes - (maxBytes % PADDING_BYTES) - SEGMENT_HEADER_BYTES,
};

/** Prometheus metrics that all workers write, and that any one of them can export. */
export class Metrics extends SharedStructure {
  /** The `Content-Type` to serve {@link Metrics.text} with. */
  readonly contentType = 'text/plain; version=0.0.4; charset=utf-8';
  readonly #store: Store;
  readonly #tracker = new Tracker();

  /** Creates an empty registry, or attaches to the one of that name. */
  constructor(options: MetricsOptions) {
    const storage = join(KIND, options);
    super(storage);
    this.#store = new Store(storage);
  }

  /** Attaches to the registry of that name, or throws `NOT_FOUND`. */
  static open(name: string, options?: OpenOptions): Metrics {
    return new this(byName(name, options));
  }

  /** Attaches to the registry that a handle came from. */
  static from(handle: Handle, options?: FromOptions): Metrics {
    return new this(byHandle(handle, options));
  }

  /** Defines a counter, or finds the one of that name. Another definition is `MISMATCH`. */
  counter<L extends string = never>(options: MetricOptions<L>): CounterMetric<L> {
    return new CounterMetric(new Family(this.#openStore(), define('counter', options)));
  }

  /** Defines a gauge, or finds the one of that name. Another definition is `MISMATCH`. */
  gauge<L extends string = never>(options: MetricOptions<L>): GaugeMetric<L> {
    return new GaugeMetric(new Family(this.#openStore(), define('gauge', options)));
  }

  /** Defines a histogram, or finds the one of that name. Another definition is `MISMATCH`. */
  histogram<L extends string = never>(options: HistogramOptions<L>): HistogramMetric<L> {
    const definition = define('histogram', options);
    return new HistogramMetric(new Family(this.#openStore(), definition), definition.buckets);
  }

  /**
   * Adds a structure's figures to this object's {@link Metrics.text}, until the structure is closed.
   * They are labelled with its name, or with `options.name`.
   */
  track(structure: SharedStructure<Scope>, options?: { name?: string }): void {
    this.#openStore();
    this.#tracker.add(structure, options);
  }

  /** What all workers have recorded, living or dead, in Prometheus's text format. */
  text(): string {
    return renderFamilies(this.#openStore()) + this.#tracker.render();
  }

  /** The memory in use, and the number of series. */
  override stats(): MetricsStats {
    const store = this.#openStore();
    const series = store.records().filter((record) => store.note(record) === '').length;
    return { ...super.stats(), usedBytes: store.usedBytes, series };
  }

  /** @internal */
  [SUMMARY](): object {
    return { series: this.stats().series };
  }

  #openStore(): Store {
    this.#store.storage.assertOpen();
    return this.#store;
  }
}
