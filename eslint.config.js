'use strict';

const js = require('@eslint/js');
const { defineConfig, globalIgnores } = require('eslint/config');
const globals = require('globals');
const tseslint = require('typescript-eslint');
const layering = require('./scripts/lint/layering-rule');

const TIMERS = [
  'setTimeout',
  'clearTimeout',
  'setInterval',
  'clearInterval',
  'setImmediate',
  'queueMicrotask',
];
const FAKEABLE = 'Fake timers replace this. Use lib/sync/timers.ts.';

module.exports = defineConfig(
  globalIgnores(['.cache/', 'build/', 'dist/', 'out/', 'prebuilds/']),
  js.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: ['error', 'always', { null: 'ignore' }],
      'no-var': 'error',
      'no-warning-comments': 'error',
      'prefer-const': 'error',
    },
  },
  { files: ['**/*.js'], languageOptions: { sourceType: 'commonjs' } },
  { files: ['test/platforms/next-app/app/**/*.js'], languageOptions: { sourceType: 'module' } },
  {
    files: ['**/*.ts'],
    extends: [tseslint.configs.strict],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: __dirname } },
    rules: {
      '@typescript-eslint/await-thenable': 'error',
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': 'error',
      // Loading a module on first need keeps require('shmkit') cheap.
      '@typescript-eslint/no-require-imports': 'off',
      // tsc reports these, and knows that a leading underscore means unused on purpose.
      '@typescript-eslint/no-unused-vars': 'off',
    },
  },
  {
    files: ['lib/**/*.{js,cjs,mjs,ts,cts,mts}'],
    plugins: { shmkit: { rules: { layering } } },
    rules: { 'shmkit/layering': 'error' },
  },
  {
    files: ['lib/**/*.ts'],
    ignores: ['lib/cli/**', 'lib/sync/timers.ts', 'lib/backend/js/sync/sleeper.ts'],
    rules: {
      'no-restricted-globals': ['error', ...TIMERS.map((name) => ({ name, message: FAKEABLE }))],
      'no-restricted-imports': [
        'error',
        { patterns: [{ regex: '^node:timers', message: FAKEABLE }] },
      ],
    },
  },
  {
    files: ['test/**/*.js'],
    languageOptions: { globals: { ...globals.jest, SHMKIT_TEST_BACKEND: 'readonly' } },
    rules: {
      'no-restricted-properties': [
        'error',
        ...['describe', 'it', 'test'].map((object) => ({ object, property: 'only' })),
        { object: 'jest', property: 'retryTimes', message: 'A flaky test is a bug to find.' },
      ],
    },
  },
);
