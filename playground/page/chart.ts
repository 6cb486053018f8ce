import * as Plot from '@observablehq/plot';
import type { Column, Grid } from '../protocol.js';
import { isNumeric, isTemporal } from '../protocol.js';
import { element, hint } from './dom.js';

const MARKS = ['bars', 'line', 'dots'];
const MAX_BARS = 40;
const MAX_COLOURS = 10;
const COLOURS = [
  '#d6457a',
  '#178f8a',
  '#e5a028',
  '#5470d6',
  '#8d5fc7',
  '#6aa443',
  '#e06a3b',
  '#4fb0d9',
  '#96705b',
  '#8a94a3',
];

/** The mark's name, and positions of columns; -1 is none. */
type Choice = Record<'mark' | 'x' | 'y' | 'colour', number>;

/** What the user has picked lasts while the columns stay the same. */
let picked: { readonly schema: string; readonly choice: Partial<Choice> } | undefined;

function guess({ columns, rows }: Grid): Choice {
  const firstOf = (...positions: number[]): number => positions.find(position => position >= 0) ?? 0;
  const x = firstOf(
    columns.findIndex(isTemporal),
    columns.findIndex(column => !isNumeric(column)),
  );
  const y = columns.findIndex((column, index) => index !== x && isNumeric(column));
  const colour = columns.findIndex(
    (column, index) =>
      index !== x &&
      /^!?(string|boolean)/.test(column.type) &&
      new Set(rows.map(row => row[index])).size <= Math.min(MAX_COLOURS, rows.length / 2),
  );
  const mark = y < 0 ? 'bars' : isTemporal(columns[x]!) ? 'line' : isNumeric(columns[x]!) ? 'dots' : 'bars';
  return { mark: MARKS.indexOf(mark), x, y, colour };
}

function valueOf(text: string | null, column: Column): string | number | Date | null {
  if (text === null) return null;
  if (isNumeric(column)) return Number(text);
  if (!isTemporal(column)) return text;
  return new Date(/[T ][\d:.]+$/.test(text) ? `${text.replace(' ', 'T')}Z` : text);
}

function plot({ columns, rows }: Grid, choice: Choice, width: number, height: number): Element {
  const mark = MARKS[choice.mark];
  const [x, y, colour] = [columns[choice.x]!, columns[choice.y], columns[choice.colour]];
  // Groups go by number, or Plot would paint the value "red" red.
  const groups = [...new Set(rows.map(row => row[choice.colour]))].sort();
  const points = rows.map(row => ({
    x: mark === 'bars' ? (row[choice.x] ?? 'NULL') : valueOf(row[choice.x]!, x),
    y: y ? valueOf(row[choice.y]!, y) : 1,
    colour: groups.indexOf(row[choice.colour]),
  }));
  const paint = colour ? 'colour' : COLOURS[0];
  const bands = mark === 'bars' ? [...new Set(points.map(point => point.x))].slice(0, MAX_BARS) : undefined;
  const isCrowded = (bands?.join('  ').length ?? 0) * 7 > width;
  const drawn =
    mark === 'bars'
      ? Plot.barY(points, Plot.groupX({ y: 'sum' }, { x: 'x', y: 'y', fill: paint }))
      : mark === 'line'
        ? Plot.lineY(
            points,
            Plot.groupX(
              { y: 'sum' },
              { x: 'x', y: 'y', z: 'colour', stroke: paint, strokeWidth: 2.2, curve: 'monotone-x' },
            ),
          )
        : Plot.dot(points, { x: 'x', y: 'y', fill: paint, r: 4, fillOpacity: 0.8 });
  return Plot.plot({
    width,
    height: height - (colour ? 36 : 0),
    marginLeft: 52,
    marginTop: 26,
    marginBottom: isCrowded ? 76 : 36,
    style: { fontSize: '11px' },
    x: { label: x.name, ...(bands && { type: 'band', domain: bands, tickRotate: isCrowded ? -40 : 0 }) },
    y: { label: y?.name ?? 'rows', grid: true },
    color: colour && {
      type: 'categorical',
      range: COLOURS,
      legend: groups.length <= MAX_COLOURS,
      tickFormat: (group: number) => groups[group] ?? 'NULL',
    },
    marks: [drawn, Plot.ruleY([0], { strokeOpacity: 0.3 })],
  });
}

export function drawChart(panel: HTMLElement, controls: HTMLElement, grid: Grid, count: number): void {
  const schema = JSON.stringify(grid.columns);
  if (picked?.schema !== schema) picked = { schema, choice: {} };
  const own = picked.choice;
  const choice = { ...guess(grid), ...own };
  const draw = (): void => {
    if (grid.rows.length === 0) return panel.replaceChildren(hint('There are no rows to draw.'));
    const isCut = MARKS[choice.mark] === 'bars' && new Set(grid.rows.map(row => row[choice.x])).size > MAX_BARS;
    const notes = [
      ...(count > grid.rows.length ? [`Drawn from the first ${grid.rows.length.toLocaleString('en')} rows.`] : []),
      ...(isCut ? [`Only the first ${MAX_BARS} bars are shown.`] : []),
    ];
    const height = Math.max(180, panel.clientHeight - (notes.length > 0 ? 60 : 28));
    const chart = element('div', 'chart', plot(grid, choice, panel.clientWidth - 36, height));
    panel.replaceChildren(chart, ...(notes.length > 0 ? [element('p', 'note', notes.join(' '))] : []));
  };
  const menu = (key: keyof Choice, options: readonly (readonly [number, string])[]): HTMLElement => {
    const select = element('select', '', ...options.map(([value, title]) => new Option(title, String(value))));
    select.value = String(choice[key]);
    select.setAttribute('aria-label', key);
    select.addEventListener('change', () => {
      choice[key] = own[key] = Number(select.value);
      draw();
    });
    return element('label', '', key === 'mark' ? '' : key, select);
  };
  const names = grid.columns.map(({ name }, index) => [index, name] as const);
  controls.replaceChildren(
    menu('mark', [...MARKS.entries()]),
    menu('x', names),
    menu('y', [[-1, '(rows)'], ...names.filter(([index]) => isNumeric(grid.columns[index]!))]),
    menu('colour', [[-1, '(none)'], ...names]),
  );
  draw();
}
