import * as sb from '../index.js';
import type { Cols, Column, JoinDefinition, JoinHow, ModelDefinition } from './definition.js';
import { attributeOf, DEFINITION, asDynamic } from './definition.js';
import { pinnedSides } from './introspect.js';
import type { SemanticModel } from './model.js';
import type { JoinShape, ModelShape } from './typing.js';

type Joining = Pick<ModelDefinition, 'table' | 'primaryKey' | 'dimensions'>;

/** What a `Join` is at run time. */
export type JoinMaker = (left: Joining) => JoinDefinition;

/**
 * A join from a model over a table with the schema `Left`. It is a function type because TypeScript checks a call
 * that returns one last, once the enclosing model's table is known.
 */
export type Join<Left = sb.DynamicSchema, Model extends ModelShape = ModelShape, How = JoinHow> = (
  left: Left,
) => JoinShape<Model, How>;

export interface JoinOptions<How> {
  /** `'left'` by default, which keeps the rows of the joining model that have no match. */
  readonly how?: How;
}

/** With one argument it gives the foreign key, which meets the joined model's primary key; with two, the whole condition. */
type Link<Left, Model extends ModelShape> = (
  left: sb.Columns<Left>,
  right: sb.Columns<Model['table']>,
) => sb.Typed | readonly sb.Typed[];

function declare(
  target: SemanticModel,
  link: unknown,
  { how = 'left' }: JoinOptions<JoinHow>,
  kind: 'one' | 'many' | 'any',
): never {
  const model = definitionOf(target);
  if (!['left', 'inner', 'right', 'outer'].includes(how))
    throw new sb.DataTypeError(`how is 'left', 'inner', 'right' or 'outer', but got ${JSON.stringify(how)}.`);
  if (typeof link !== 'function')
    throw new sb.DataTypeError('A join needs a callback: c => c.foreignKey, or (left, right) => condition.');
  if (link.length < 2 && model.primaryKey.length === 0) {
    throw new sb.IntegrityError(
      `A join by a foreign key needs ${model.name} to have a primaryKey. Give it one, or write the condition as (left, right) => ….`,
    );
  }
  const on = (left: Cols, right: Cols): Column => {
    const given = [link(left, right) as Column | Column[]].flat();
    if (link.length >= 2) return asDynamic(sb.and(...given));
    if (given.length !== model.primaryKey.length)
      throw new sb.IntegrityError(
        `The primary key of ${model.name} has ${model.primaryKey.length} columns, but the join gives ${given.length}.`,
      );
    return asDynamic(sb.and(...given.map((key, index) => key.eq(attributeOf(model, model.primaryKey[index]!, right)))));
  };
  const define = (left: Joining): JoinDefinition => {
    const pinned = pinnedSides(left, model, on);

    return {
      model,
      how,
      on,
      fansOut: kind !== 'one' && !pinned.right,
      fansIn: !pinned.left,
      isOneToMany: kind === 'many',
    };
  };
  return define as never;
}

function definitionOf(model: SemanticModel): ModelDefinition {
  if (!model?.[DEFINITION]) throw new sb.DataTypeError('A join needs a model that semanticModel made.');
  return model[DEFINITION];
}

/**
 * A join in which each row has at most one match, as an order has one customer.
 *
 * @example
 * import { joinOne, semanticModel } from 'spoonbill/semantic';
 * const owners = semanticModel({ table: sb.memtable([{ id: 1, city: 'Oslo' }]), primaryKey: 'id', dimensions: { city: c => c.city } });
 * const pets = semanticModel({ table: sb.memtable([{ owner_id: 1 }]), joins: { owner: joinOne(owners, c => c.owner_id) } });
 * await pets.query({ dimensions: ['owner.city'] }).execute(); // => [{ owner_city: 'Oslo' }]
 */
export function joinOne<Left, Model extends ModelShape, const How extends JoinHow = 'left'>(
  model: SemanticModel<Model>,
  link: Link<Left, Model>,
  options: JoinOptions<How> = {},
): Join<Left, Model, NoInfer<How>> {
  return declare(model, link, options, 'one');
}

/**
 * A join in which a row may have several matches, as an order has lines. Measures still count each row once.
 *
 * @example
 * import { joinMany, semanticModel } from 'spoonbill/semantic';
 * const pets = semanticModel({ table: sb.memtable({ owner: [1, 1] }), measures: { n: () => sb.count() } });
 * const joins = { pets: joinMany(pets, (owner, pet) => owner.id.eq(pet.owner)) };
 * const owners = semanticModel({ table: sb.memtable({ id: [1] }), primaryKey: 'id', measures: { n: () => sb.count() }, joins });
 * await owners.query({ measures: ['n', 'pets.n'] }).execute(); // => [{ n: 1, pets_n: 2 }]
 */
export function joinMany<Left, Model extends ModelShape, const How extends JoinHow = 'left'>(
  model: SemanticModel<Model>,
  link: Link<Left, Model>,
  options: JoinOptions<How> = {},
): Join<Left, Model, NoInfer<How>> {
  return declare(model, link, options, 'many');
}

/**
 * A join on any condition. Either side may repeat, unless the condition pins its partner's primary key.
 *
 * @example
 * import { join, semanticModel } from 'spoonbill/semantic';
 * const bands = semanticModel({ table: sb.memtable([{ from: 5, label: 'old' }]), dimensions: { label: c => c.label } });
 * const joins = { band: join(bands, (pet, band) => pet.age.ge(band.from), { how: 'inner' }) };
 * const pets = semanticModel({ table: sb.memtable({ age: [2, 9] }), joins });
 * await pets.query({ dimensions: ['band.label'] }).execute(); // => [{ band_label: 'old' }]
 */
export function join<Left, Model extends ModelShape, const How extends JoinHow = 'left'>(
  model: SemanticModel<Model>,
  condition: Link<Left, Model>,
  options: JoinOptions<How> = {},
): Join<Left, Model, NoInfer<How>> {
  return declare(model, condition, options, 'any');
}

/**
 * A join of every row with every row.
 *
 * @example
 * import { joinCross, semanticModel } from 'spoonbill/semantic';
 * const sizes = semanticModel({ table: sb.memtable({ size: ['S', 'L'] }), dimensions: { size: c => c.size } });
 * const shirts = semanticModel({ table: sb.memtable({ id: [1] }), joins: { sizes: joinCross(sizes) } });
 * await shirts.query({ dimensions: ['sizes.size'] }).count().execute(); // => 2
 */
export function joinCross<Model extends ModelShape>(model: SemanticModel<Model>): Join<unknown, Model, 'inner'> {
  const definition: JoinDefinition = {
    model: definitionOf(model),
    how: 'inner',
    on: undefined,
    fansOut: true,
    fansIn: true,
    isOneToMany: false,
  };
  return (() => definition) as never;
}
