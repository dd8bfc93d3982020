// Compiled and never run: the declarations of this entry are sound too.
export * from 'shmkit/redis';
