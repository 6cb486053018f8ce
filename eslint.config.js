import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** Each layer of src/ may import itself and the layers that it lists. */
const LAYERS = {
  types: [],
  ir: ['types'],
  api: ['types', 'ir'],
  sql: ['types', 'ir'],
  reference: ['types', 'ir'],
  backends: ['types', 'ir', 'api', 'sql', 'reference'],
  display: ['types', 'ir', 'api', 'sql', 'reference', 'backends'],
  extend: ['types', 'ir', 'api', 'sql', 'reference', 'backends'],
  io: ['types', 'ir', 'api', 'sql', 'reference', 'backends'],
};

/** These stand on the public API alone: they import entry points, as users do. */
const FEATURES = ['contracts', 'semantic', 'state', 'lang', 'cli'];

function importsOnly(folder, allowed) {
  const others = [...Object.keys(LAYERS), ...FEATURES, 'entries'].filter(
    name => name !== folder && !allowed.includes(name),
  );
  const root = FEATURES.includes(folder) || folder === 'extend' ? '' : '|(index|browser)\\.js$';
  return {
    files: [`src/${folder}/**`],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            { regex: `^(\\.\\./)+((${others.join('|')})/${root})`, message: `See the layers in docs/architecture.md.` },
          ],
        },
      ],
    },
  };
}

export default typescript.config(
  { ignores: ['dist', '**/node_modules'] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    files: ['src/**/*.ts'],
    rules: {
      '@typescript-eslint/consistent-type-imports': ['error', { disallowTypeAnnotations: false }],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  // The public functions count their arguments.
  { files: ['src/api/**', 'src/to-sql.ts'], rules: { 'prefer-rest-params': 'off' } },
  ...Object.entries(LAYERS).map(([folder, allowed]) => importsOnly(folder, allowed)),
  {
    // A dialect runs in a browser too, where its driver cannot.
    files: ['src/backends/*/dialect/**'],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            { regex: '^(?!\\./|(\\.\\./){3}(types|ir|sql)/)', message: 'A dialect imports only types/, ir/ and sql/.' },
          ],
        },
      ],
    },
  },
  ...FEATURES.map(folder => importsOnly(folder, ['entries'])),
);
