import { type Addon, CLOSED, type Resource } from './addon';

/** A structure that the addon has open, and that reads values with a tag. */
export abstract class NativeStructure {
  readonly lastTag: Uint8Array;
  protected readonly addon: Addon;
  protected id: Resource;

  constructor(addon: Addon, lastTag: Uint8Array, id: Resource) {
    this.lastTag = lastTag;
    this.addon = addon;
    this.id = id;
  }

  close(): void {
    this.addon.close(this.id);
    this.id = CLOSED;
  }
}
