/** What came of trying the binary in a child process. */
export type Trial =
  | { readonly outcome: 'passed' }
  /** `unfinished` says nothing about the binary: the trial could not start, or was cut short. */
  | { readonly outcome: 'failed' | 'unfinished'; readonly detail: string };

/** How `shmkit doctor` asks for a new trial before the backend is chosen, and learns its result. */
export const trialRecord: { isDemanded: boolean; result?: Trial } = { isDemanded: false };
