import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

/** Each folder of src/ imports only those before it. */
const LAYERS = [
  'support',
  'wasm',
  'formats',
  'entropy',
  'core',
  'transport',
  'devices',
  'sources',
  'discovery',
  'emulator',
  'connect',
  'analysis',
  'diagnosis',
  'output',
  'service',
  'api',
  'cli',
];

/** These judge bytes or play a device. The path from a device to an output stands without them. */
const OFF_THE_PATH = ['emulator', 'analysis', 'diagnosis'];

/** The only files of that path that may import one of those folders. */
const DOORS = {
  'src/connect/open-transport.ts': 'emulator',
  'src/api/open-device.ts': 'diagnosis',
  'src/api/types.ts': 'diagnosis',
};

/** With a shared protocol table, one mistake could agree with itself. */
const HIDDEN_FROM_EMULATOR = ['devices', 'sources', 'discovery'];

const ASSIGNMENT_IN_EXPRESSION = {
  selector:
    ':matches(AssignmentExpression, UpdateExpression):not(ExpressionStatement > *, ForStatement > .init, ForStatement > .update)',
  message: 'An assignment is a statement of its own',
};

/** What the core may import: its own files, the tests and conditioners, and helpers that do no I/O. */
const CORE_IMPORTS =
  '^([.].[a-z-]+|[.][.].entropy.[^.]+|[.][.].support.(abortable|age-clock|errors|link-errors|notice|wipe))[.]js$';

/** Matches the syntax, since `no-restricted-imports` overlooks dynamic imports. */
function forbidImport(test, message) {
  const anyImport =
    ':matches(ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration, TSImportType)';
  return { selector: `${anyImport} > .source${test}`, message };
}

const PAST_THE_DOOR = forbidImport(
  '[value=/^[.].*[^a-z]core[^a-z.-](?!index[.]js)/]',
  'The core has one door: import core/index.js',
);

function layerRules(layer, files = `src/${layer}/**/*.ts`, door = undefined) {
  const isOnThePath = layer !== 'cli' && !OFF_THE_PATH.includes(layer);
  const banned = [
    ...LAYERS.slice(LAYERS.indexOf(layer) + 1),
    ...(isOnThePath ? OFF_THE_PATH : []),
    ...(layer === 'emulator' ? HIDDEN_FROM_EMULATOR : []),
  ].filter((folder) => folder !== door);
  const path = `/^([.][.].)+((${banned.join('|') || '$'})[^-.a-z]|index[.]js)/`;
  const message = `src/${layer} may not import that folder: see eslint.config.js`;
  const restrictions = [
    ASSIGNMENT_IN_EXPRESSION,
    forbidImport(`[value=${path}]`, message),
    layer === 'core'
      ? forbidImport(`:not([value=/${CORE_IMPORTS}/])`, 'The core does no I/O')
      : PAST_THE_DOOR,
  ];
  return {
    files: [files],
    rules: { 'no-restricted-syntax': ['error', ...restrictions] },
  };
}

export default defineConfig(
  { ignores: ['dist', 'release', '.mutation'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    files: ['**/*.js'],
    languageOptions: {
      globals: {
        process: 'readonly',
        console: 'readonly',
        Buffer: 'readonly',
        performance: 'readonly',
      },
    },
  },
  {
    files: ['bin/*.js', '**/*.cjs'],
    languageOptions: {
      sourceType: 'commonjs',
      globals: { __dirname: 'readonly', process: 'readonly', console: 'readonly' },
    },
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
  {
    files: ['src/**/*.ts'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      'no-sequences': ['error', { allowInParentheses: false }],
      'no-return-assign': ['error', 'always'],
      'no-cond-assign': ['error', 'always'],
      'no-multi-assign': 'error',
    },
  },
  ...LAYERS.map((layer) => layerRules(layer)),
  ...Object.entries(DOORS).map(([file, door]) => layerRules(file.split('/')[1], file, door)),
  { files: ['src/index.ts'], rules: { 'no-restricted-syntax': ['error', PAST_THE_DOOR] } },
  {
    files: ['src/core/**/*.ts'],
    rules: {
      'no-restricted-globals': ['error', 'process', 'console', 'fetch', 'require', 'globalThis'],
    },
  },
);
