import * as sb from '../index.js';
import { hasType } from './coerce.js';
import type { AnyTable, Column, QueryOptions } from './dynamic.js';
import { asTable, attempt, baseType, dynamic } from './dynamic.js';
import type { Definition } from './inspection.js';
import { Inspection, structureFailures } from './inspection.js';
import type { ColumnCheck, Rule, TableCheck } from './rule.js';
import { RULE } from './rule.js';

/** For each column its type, or its type followed by checks. */
export type ColumnSpecs = Readonly<Record<string, sb.TypeName | readonly [sb.TypeName, ...ColumnCheck[]]>>;

type TypesOf<Specs> = {
  -readonly [Name in keyof Specs]: Specs[Name] extends readonly [infer Type, ...unknown[]] ? Type : Specs[Name];
} & {};
type Merged<S, More> = {
  [Name in keyof S | keyof More]: Name extends keyof More ? More[Name] : S[Name & keyof S];
} & {};
type Only<S, Names> = { [Name in keyof S as Name extends Names ? Name : never]: S[Name] } & {};

export interface StrictOption {
  /** With `false`, other columns are allowed, and are kept after the schema's own. */
  readonly strict?: boolean | undefined;
}

export interface SchemaOptions<S> extends StrictOption {
  /** Checks over several columns, or over the whole table. */
  readonly checks?: readonly TableCheck<S>[] | undefined;
}

export interface ParseOptions extends StrictOption, QueryOptions {
  /** The most sample rows for each failed check; 5 by default. */
  readonly samples?: number | undefined;
}

export interface Split<S> {
  readonly good: sb.Table<S>;
  /** The rows as they were given, and a last column with the names of the checks that each fails. */
  readonly bad: sb.Table<sb.DynamicSchema>;
}

export const DEFINITION = Symbol('definition');

/** The columns that a table must have, with the checks that its rows must pass. `defineSchema` makes one. */
export class DataSchema<S = sb.SchemaShape> {
  readonly [DEFINITION]: Definition;
  /** The rules of single columns, which a column takes with it when it is replaced. */
  readonly #columnRules: ReadonlySet<Rule>;

  constructor(definition: Definition, columnRules: ReadonlySet<Rule>) {
    this[DEFINITION] = definition;
    this.#columnRules = columnRules;
  }

  /**
   * The types alone, for wherever a schema is asked for.
   *
   * @example
   * import { check, defineSchema } from 'spoonbill/contracts';
   * defineSchema({ n: ['!int64', check.gt(0)] }).types; // => { n: '!int64' }
   */
  get types(): S {
    return Object.fromEntries(this[DEFINITION].types) as S;
  }

  /**
   * A schema with more columns or checks. A column of the same name replaces the earlier one and its own checks.
   *
   * @example
   * import { defineSchema } from 'spoonbill/contracts';
   * defineSchema({ a: 'int64' }).extend({ b: 'string' }).types; // => { a: 'int64', b: 'string' }
   */
  extend<const Specs extends ColumnSpecs>(
    columns: Specs,
    options: SchemaOptions<NoInfer<Merged<S, TypesOf<Specs>>>> = {},
  ): DataSchema<Merged<S, TypesOf<Specs>>> {
    if (columns instanceof DataSchema)
      throw new sb.DataTypeError(
        'extend takes columns, not a schema. For its types without its checks, pass schema.types.',
      );
    const earlier = this[DEFINITION];
    const specs = Object.entries(columns).map(
      ([name, spec]) => [name, ...[spec].flat()] as [string, string, ...ColumnCheck[]],
    );
    const types = new Map([
      ...earlier.types,
      ...specs.map(([name, type]) => [name, sb.schema({ type }).type as string] as const),
    ]);
    const untouched = new Map([...earlier.types].filter(([name]) => !Object.hasOwn(columns, name)));
    const kept = earlier.rules.filter(rule => !this.#columnRules.has(rule) || fits(rule, untouched));
    const own = specs.flatMap(([name, , ...checks]) => checks.map(check => ruleOf(check, name)));
    const rules = [...kept, ...own, ...(options.checks ?? []).map(check => ruleOf(check))];
    const definition = { types, rules, strict: options.strict ?? earlier.strict };
    // Builds every check once, so that one that does not fit its column fails here and not on the first data.
    new Inspection(blankTable(types), definition);
    return new DataSchema(definition, new Set([...this.#columnRules, ...own]));
  }

  /**
   * A schema with only these columns, and the checks that need no others.
   *
   * @example
   * import { defineSchema } from 'spoonbill/contracts';
   * defineSchema({ a: 'int64', b: 'string' }).pick('b').types; // => { b: 'string' }
   */
  pick<const Name extends keyof S & string>(...names: Name[]): DataSchema<Only<S, Name>> {
    const definition = this[DEFINITION];
    const picked = blankTable(definition.types).select(names).columns;
    const types = new Map(picked.map(name => [name, definition.types.get(name)!]));
    return new DataSchema(
      { ...definition, types, rules: definition.rules.filter(rule => fits(rule, types)) },
      this.#columnRules,
    );
  }

  /**
   * A schema without these columns, and without the checks that need them.
   *
   * @example
   * import { defineSchema } from 'spoonbill/contracts';
   * defineSchema({ a: 'int64', b: 'string' }).omit('b').types; // => { a: 'int64' }
   */
  omit<const Name extends keyof S & string>(...names: Name[]): DataSchema<Only<S, Exclude<keyof S, Name>>> {
    return this.pick(...(blankTable(this[DEFINITION].types).drop(names).columns as never[])) as never;
  }

  /**
   * Coerces the columns to their types, runs every check in the engine, and gives the typed table.
   * Rejects with a `ContractError` that lists every failure.
   *
   * @example
   * import { defineSchema } from 'spoonbill/contracts';
   * const typed = await defineSchema({ n: '!int32' }).parse(sb.memtable({ n: ['1', '2'] }));
   * await typed.execute(); // => [{ n: 1 }, { n: 2 }]
   */
  async parse(table: sb.Table, options: ParseOptions = {}): Promise<sb.Table<S>> {
    const given = asTable(table, 'parse');
    const failures = await new Inspection(given, this.#with(options)).run(options.samples ?? 5, options);
    if (failures.length > 0) throw new sb.ContractError(failures);
    return this.#typed(given, given);
  }

  /**
   * Checks only the names and the types of the columns, runs nothing, and gives the typed table. A `!` is taken on trust.
   *
   * @example
   * import { defineSchema } from 'spoonbill/contracts';
   * defineSchema({ n: '!int64' }).cast(sb.table('counts', { n: 'int64' })).schema; // => { n: '!int64' }
   */
  cast(table: sb.Table, options: StrictOption = {}): sb.Table<S> {
    const given = asTable(table, 'cast');
    const failures = structureFailures(given, this.#with(options), true);
    if (failures.length > 0) throw new sb.ContractError(failures);
    return this.#typed(given, given);
  }

  /**
   * Two lazy tables: the rows that pass, typed, and the others with their reasons. Checks of aggregates judge no
   * single row, so they take no part. `reasons` names the last column of `bad`.
   *
   * @example
   * import { defineSchema } from 'spoonbill/contracts';
   * const { bad } = defineSchema({ n: 'int32' }).split(sb.memtable({ n: ['1', 'lots'] }));
   * await bad.execute(); // => [{ n: 'lots', reasons: 'n is int32' }]
   */
  split(table: sb.Table, options: StrictOption & { readonly reasons?: string } = {}): Split<S> {
    const given = asTable(table, 'split');
    const { reasons = 'reasons' } = options;
    const inspection = new Inspection(given, this.#with(options));
    if (inspection.failures.length > 0) throw new sb.ContractError(inspection.failures);
    if (given.columns.includes(reasons))
      throw new sb.IntegrityError(
        `The table has a column ${JSON.stringify(reasons)}. Choose another name with { reasons }.`,
      );

    // The checks are computed before either filter, since a check may look at other rows.
    const probes = inspection.probes.filter(probe => probe.isPerRow);
    const verdictOf = (index: number): string => `${inspection.prefix}verdict${index}`;
    const judged = (
      probes.length > 0
        ? inspection.staged.mutate(Object.fromEntries(probes.map((probe, index) => [verdictOf(index), probe.fails])))
        : inspection.staged
    ) as AnyTable;
    const verdicts = probes.map((_, index) => judged.cols[verdictOf(index)]!);
    const isBad = sb.or(...verdicts);
    const reason = dynamic(
      sb
        .literal('')
        .concat(...verdicts.map((fails, index) => sb.ifElse(fails, `; ${probes[index]!.name}`, '')))
        .substr(2),
    );
    return {
      good: this.#typed(judged.filter(isBad.not()), given, name => inspection.givenColumn(name)),
      bad: inspection.asGiven(judged.filter(isBad), { [reasons]: reason }),
    };
  }

  #with({ strict }: StrictOption): Definition {
    return strict === undefined ? this[DEFINITION] : { ...this[DEFINITION], strict };
  }

  /** The schema's columns of `rows` with exactly their types, then the other columns of `given`. */
  #typed(rows: AnyTable, given: AnyTable, other = (name: string): Column => rows.cols[name]!): sb.Table<S> {
    const { types } = this[DEFINITION];
    const own = [...types].map(([name, type]) => [name, withType(rows.cols[name]!, type)]);
    const others = given.columns.filter(name => !types.has(name)).map(name => [name, other(name)]);
    return rows.select([...own, ...others].map(([name, value]) => (value as Column).name(name as string))) as never;
  }
}

function withType(value: Column, type: string): Column {
  const base = hasType(value.type(), type) ? baseType(value.type()) : baseType(type);
  // A cast to a bare decimal would choose a precision.
  return base === 'decimal' && hasType(value.type(), type)
    ? value
    : dynamic(value.cast(type.startsWith('!') ? `!${base}` : base));
}

const blankTable = (types: ReadonlyMap<string, string>): AnyTable =>
  sb.table('schema', Object.fromEntries(types)) as AnyTable;

function fits(rule: Rule, types: ReadonlyMap<string, string>): boolean {
  if ('columns' in rule) return rule.columns.every(name => types.has(name));
  return types.size > 0 && !(attempt(() => rule.holds(blankTable(types).cols)) instanceof Error);
}

function ruleOf(check: ColumnCheck | TableCheck<never>, column?: string): Rule {
  const rule = check?.[RULE];
  if (typeof rule === 'function' && column !== undefined) return rule(column);
  if (typeof rule === 'object' && column === undefined) return rule;
  throw new sb.DataTypeError(
    column === undefined
      ? 'checks takes check.row, check.aggregate, and check.unique or check.references with column names.'
      : `After its type, the column ${JSON.stringify(column)} takes checks of one column, such as check.gt(0).`,
  );
}

/**
 * A schema from columns, each a type or a type followed by checks.
 *
 * @example
 * import { check, defineSchema } from 'spoonbill/contracts';
 * const Iris = defineSchema({ sepal_width: ['float64', check.gt(0)], species: '!string' });
 * Iris.types; // => { sepal_width: 'float64', species: '!string' }
 */
export function defineSchema<const Specs extends ColumnSpecs>(
  columns: Specs,
  options?: SchemaOptions<NoInfer<TypesOf<Specs>>>,
): DataSchema<TypesOf<Specs>> {
  return new DataSchema<object>({ types: new Map(), rules: [], strict: true }, new Set()).extend(
    columns,
    options as never,
  ) as never;
}
