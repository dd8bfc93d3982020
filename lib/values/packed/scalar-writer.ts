// Writes the parts of a packed value that are not objects.
//
// No value may take more room than release 1 gave it, as JSON or in V8's format. Making those forms
// to compare would cost more than all the rest, so the writer counts the least that it has saved on
// each. In JSON, each value is reckoned with the comma or bracket after it.

import { findWide } from '../../checks/stored-bytes';
import { ByteWriter, MAX_LOOPED, MAX_PACKED_BYTES, Overflow, varint } from './bytes';
import { SCALES, Marker } from './markers';
import { packText } from './wide-text';

const MAX_PLACES = SCALES.length - 1;
const MAX_DIGITS = 2 ** 31 - 1;

/** The encoder's lowest part. Its caller reserves room for a marker and a number. */
export class ScalarWriter extends ByteWriter {
  /** The least that has been saved on both forms, and what more on each. */
  protected saved = 0;
  protected savedOnJson = 0;
  protected savedOnClone = 0;
  #wideText = '';
  #firstWide = 0;
  /** Whether JSON would take two bytes a character. It escapes a lone surrogate. */
  #widensJson = false;

  protected override clear(): void {
    super.clear();
    this.saved = 0;
    // Nothing follows the outermost value in JSON, and V8's format has a header.
    this.savedOnJson = -1;
    this.savedOnClone = 2;
    this.#wideText = '';
    this.#widensJson = false;
  }

  /** Writes a marker for something that JSON cannot hold. */
  protected beyondJson(marker: Marker): void {
    this.savedOnJson = Infinity;
    this.byte(marker);
  }

  /** Gives up counting: only making the former form can tell which is smaller. */
  protected loseCount(): void {
    this.savedOnClone = -Infinity;
  }

  protected string(text: string): void {
    const { length } = text;
    if (length > MAX_LOOPED) return this.#longString(text);
    this.reserve(1 + MAX_LOOPED);
    const { buffer } = this;
    const from = this.at + 1;
    for (let i = 0; i < length; i++) {
      const unit = text.charCodeAt(i);
      if (unit > 0xff) return this.#wideString(text, i);
      buffer[from + i] = unit;
    }
    buffer[from - 1] = Marker.ShortString + length;
    this.at = from + length;
    this.saved++;
  }

  protected number(value: number): void {
    if ((value | 0) !== value || Object.is(value, -0)) return this.#fraction(value);
    if (value >= 0 && value < Marker.EarlyShape - Marker.SmallInteger) {
      this.byte(Marker.SmallInteger + value);
      this.saved++;
    } else {
      this.byte(Marker.Integer);
      this.integer(value);
      if (value >= 100) this.savedOnJson++;
    }
  }

  protected bigint(value: bigint): void {
    if (BigInt.asIntN(64, value) === value) {
      this.beyondJson(Marker.Int64);
      this.int64(value);
      this.saved += value === 0n ? -7 : 1;
    } else {
      this.beyondJson(Marker.BigInt);
      this.string(value.toString(16));
      this.loseCount();
    }
  }

  /** All that has been written, after the wide text that it refers to. */
  protected finish(): string {
    const wide = this.#wideText;
    if (wide === '') return this.written();
    const packed = packText(wide, this.#firstWide);
    if (packed.length + this.at > MAX_PACKED_BYTES) throw new Overflow();
    const head = String.fromCharCode(Marker.WideText) + varint(packed.length) + packed;
    this.saved += wide.length * 2 - head.length;
    this.savedOnJson += this.#widensJson ? this.at : -wide.length;
    return head + this.written();
  }

  #longString(text: string): void {
    const firstWide = findWide(text);
    if (firstWide >= 0) return this.#wideString(text, firstWide);
    if (text.length < Marker.SmallInteger) this.byte(Marker.ShortString + text.length);
    else this.#stringHeader(Marker.String, text.length);
    this.latin1(text);
  }

  #wideString(text: string, firstWide: number): void {
    this.#stringHeader(Marker.WideString, text.length);
    if (this.#wideText === '') this.#firstWide = firstWide;
    if (this.#wideText.length + text.length > MAX_PACKED_BYTES) throw new Overflow();
    this.#wideText += text;
    this.#widensJson ||= (text.codePointAt(firstWide) as number) >> 11 !== 0xd800 >> 11;
  }

  #stringHeader(marker: Marker, length: number): void {
    const start = this.at;
    this.byte(marker);
    this.varint(length);
    this.savedOnJson += 3 - (this.at - start);
  }

  /** A price or a coordinate is a few characters in JSON, so it cannot take nine bytes here. */
  #fraction(value: number): void {
    const size = Math.abs(value);
    if (size > 0 && Math.round(size * SCALES[MAX_PLACES]) / SCALES[MAX_PLACES] === size) {
      for (let places = 1; places <= MAX_PLACES; places++) {
        const digits = Math.round(value * SCALES[places]);
        if (Math.abs(digits) > MAX_DIGITS) break;
        if (digits / SCALES[places] !== value) continue;
        this.byte(Marker.Decimal + places - 1);
        this.integer(digits);
        this.saved++;
        return;
      }
    }
    this.byte(Marker.Float);
    this.float(value);
    if (size === 0 || !Number.isFinite(size)) this.savedOnJson = Infinity;
    // Outside these bounds JSON has an exponent, as in 1e-7.
    else this.savedOnJson += size >= 1e-6 && size < 1e21 ? 1 : -4;
  }
}
