import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

/** Each folder of src/ imports only those before it. */
const LAYERS = [
  'support',
  'entropy',
  'analysis',
  'transport',
  'emulator',
  'devices',
  'discovery',
  'sources',
  'pipeline',
  'diagnosis',
  'api',
  'output',
  'service',
  'cli',
];

const ASSIGNMENT_IN_EXPRESSION = {
  selector:
    ':matches(AssignmentExpression, UpdateExpression):not(ExpressionStatement > *, ForStatement > .init, ForStatement > .update)',
  message: 'An assignment is a statement of its own',
};

/** On the syntax, since `no-restricted-imports` overlooks dynamic imports. */
function layerRules(layer, index) {
  // With a shared protocol table, one mistake could agree with itself.
  const banned = [...LAYERS.slice(index + 1), ...(layer === 'devices' ? ['emulator'] : [])];
  const path = `/^([.][.].)+((${banned.join('|') || '$'})[^-.a-z]|index[.]js)/`;
  const selector = `:matches(ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration, TSImportType) Literal[value=${path}]`;
  const message = `src/${layer} may import only the folders before it in eslint.config.js`;
  return {
    files: [`src/${layer}/**/*.ts`],
    rules: { 'no-restricted-syntax': ['error', { selector, message }, ASSIGNMENT_IN_EXPRESSION] },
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
  ...LAYERS.map(layerRules),
);
