// Writes docs/api/ from the doc comments of every entry point. With --check it fails if a page is out of date.
// Either way it fails if a public function or method has no description or no example.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import ts from 'typescript';

const entries = ['src/index.ts', ...readdirSync('src/entries').map(name => `src/entries/${name}`)];
const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
const program = ts.createProgram(entries, ts.parseJsonConfigFileContent(config, ts.sys, '.').options);
const checker = program.getTypeChecker();

const undocumented: string[] = [];
/** An inherited member is described once, under the first class that has it. */
const described = new Set<ts.Declaration>();

const resolved = (symbol: ts.Symbol): ts.Symbol =>
  symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
const summaryOf = (symbol: ts.Symbol): string => ts.displayPartsToString(symbol.getDocumentationComment(checker));

function parametersOf(declaration: ts.Declaration): string {
  if (!ts.isFunctionLike(declaration) || ts.isAccessor(declaration)) return '';
  const parameters = declaration.parameters.filter(({ name }) => name.getText() !== 'this');
  const texts = parameters.map(
    ({ name, dotDotDotToken, questionToken, initializer }) =>
      `${dotDotDotToken ? '...' : ''}${ts.isIdentifier(name) ? name.text : 'options'}${questionToken || initializer ? '?' : ''}`,
  );
  return `(${texts.join(', ')})`;
}

function entryFor(name: string, symbol: ts.Symbol, needsExample: boolean): string[] {
  const declaration = symbol.declarations![0]!;
  if (described.has(declaration)) return [];
  described.add(declaration);
  const examples = symbol
    .getJsDocTags(checker)
    .filter(tag => tag.name === 'example')
    .map(tag =>
      ts
        .displayPartsToString(tag.text)
        .replace(/^```.*\n?/gm, '')
        .trim(),
    );
  const parameters = parametersOf(declaration);
  const summary = summaryOf(symbol);
  if (parameters && (!summary || (needsExample && examples.length === 0))) undocumented.push(name);
  return [
    `### \`${name}${parameters}\``,
    ...(summary ? [summary] : []),
    ...examples.map(code => `\`\`\`ts\n${code}\n\`\`\``),
  ];
}

function membersOf(name: string, symbol: ts.Symbol, needsExample: boolean): string[] {
  const isPublic = ({ name: member, declarations = [] }: ts.Symbol): boolean =>
    !/^(__@|#)/.test(member) &&
    declarations.length > 0 &&
    declarations.every(
      node =>
        node.getSourceFile().fileName.includes('src/') &&
        !node.getSourceFile().fileName.includes('node_modules') &&
        !(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier),
    );
  const members = checker.getPropertiesOfType(checker.getDeclaredTypeOfSymbol(symbol)).filter(isPublic);
  return members
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap(member => entryFor(`${name}.${member.name}`, member, needsExample));
}

/** The sections of an entry point by title: its functions, then each namespace and class. */
function sectionsOf(entry: string): Map<string, string[]> {
  // A backend's entry point needs a server or a driver's object, and `extend` is taught by its worked examples.
  const needsExample = /index|contracts|semantic|state|lang/.test(entry);
  const sections = new Map<string, string[]>([['Functions', []]]);
  const isBase = (symbol: ts.Symbol): number => {
    if (symbol.name === 'Table') return 2;
    return symbol.name === 'Value' ? 1 : 0;
  };
  const exports = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)!)!);
  for (const exported of exports.sort((a, b) => isBase(b) - isBase(a) || (a.name < b.name ? -1 : 1))) {
    const symbol = resolved(exported);
    const { name } = exported;
    // What an engine is handed is described where it is declared.
    if (entry.includes('extend') && exported.declarations?.some(ts.isTypeOnlyExportDeclaration)) continue;
    if (symbol.flags & ts.SymbolFlags.ValueModule) {
      sections.set(
        name,
        checker
          .getExportsOfModule(symbol)
          .filter(member => resolved(member).flags & ts.SymbolFlags.Value)
          .flatMap(member => entryFor(`${name}.${member.name}`, resolved(member), needsExample)),
      );
    } else if (symbol.flags & ts.SymbolFlags.Class) {
      sections.set(name, [summaryOf(symbol), ...membersOf(name, symbol, needsExample)].filter(Boolean));
    } else if (symbol.flags & ts.SymbolFlags.Value)
      sections.get('Functions')!.push(...entryFor(name, symbol, needsExample));
  }
  return sections;
}

function pageOfRootSection(title: string): string {
  if (/^(Functions|selectors|udf)$/.test(title)) return 'functions';
  if (title.endsWith('Error')) return 'errors';
  if (title === 'Connection') return 'connection';
  return title.endsWith('Table') ? 'table' : 'values';
}

const pages = new Map<string, string[]>();
for (const entry of entries) {
  const subpath = /entries\/(\w+)/.exec(entry)?.[1];
  for (const [title, blocks] of sectionsOf(entry)) {
    const page = subpath ?? pageOfRootSection(title);
    const heading = subpath ? `# \`spoonbill/${subpath}\`` : `# \`spoonbill\`: ${page}`;
    if (blocks.length > 0) pages.set(page, [...(pages.get(page) ?? [heading]), `## ${title}`, ...blocks]);
  }
}
const introduction =
  "`npm run docs` generates these pages from the doc comments, and the tests run every example. In them `sb` is `import * as sb from 'spoonbill'`, `s` is `sb.selectors`, and `// =>` shows a result. Methods that every expression has, such as `execute`, stand once, under `Table`.";
pages.set('README', [
  '# API reference',
  introduction,
  [...pages].map(([page, [heading]]) => `- [${heading!.slice(2)}](${page}.md)`).join('\n'),
]);

const problems = undocumented.map(name => `${name} needs a description and an @example.`);
mkdirSync('docs/api', { recursive: true });
for (const [page, blocks] of pages) {
  const path = `docs/api/${page}.md`;
  const text = `${blocks.join('\n\n')}\n`;
  if (!process.argv.includes('--check')) writeFileSync(path, text);
  else if (!existsSync(path) || readFileSync(path, 'utf8') !== text)
    problems.push(`${path} is out of date: run npm run docs.`);
}
for (const problem of problems) console.error(problem);
process.exitCode = problems.length > 0 ? 1 : 0;
