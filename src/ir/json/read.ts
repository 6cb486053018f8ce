import { formatType, isInteger, isNumeric } from '../../types/data-type.js';
import { datumReader, isRecord, toDatum } from '../../types/datum.js';
import { InputError, IntegrityError, SpoonbillError } from '../../types/errors.js';
import { Schema } from '../../types/schema.js';
import { column, literal, outer, param, variable } from '../leaves.js';
import type { Frame, Options, Relation, SortKey, ValueNode } from '../nodes.js';
import * as relations from '../relations.js';
import { memorySource } from '../sources.js';
import type { Udf } from '../udf.js';
import { aggregate, analytic, call, lambda, sortKey, subquery, window } from '../values.js';
import { Piece } from './fields.js';
import { FORMAT, inputFromJson, VERSION } from './format.js';
import { fits, verifyScopes } from './verify.js';

export interface Permissions {
  readonly allowSql: boolean;
  readonly allowFiles: boolean;
  readonly udfs: readonly Udf[];
}

/** DuckDB reads a table name like this as the file of that name. */
const LOOKS_LIKE_A_FILE =
  /[/\\*?]|\.(csv|tsv|parquet|json|jsonl|ndjson|gz|zst|xlsx|avro|arrows?|db|ddb|duckdb|sqlite3?)$/i;

/** Rebuilds a relation from untrusted JSON through the checked constructors. */
export function readJson(json: unknown, permissions: Permissions): Relation {
  if (!isRecord(json) || json.format !== FORMAT || !Array.isArray(json.nodes))
    throw new InputError(`This is not a serialized expression: it needs "format": "${FORMAT}" and "nodes".`);
  if (json.version !== VERSION)
    throw new InputError(
      `The expression has format version ${JSON.stringify(json.version)}; this release reads version ${VERSION}.`,
    );
  const nodes: (Relation | ValueNode)[] = [];
  for (const item of json.nodes) {
    try {
      const node = readNode(new Piece(item, 'the node', nodes), permissions);
      if ('schema' in node) verifyScopes(node);
      nodes.push(node);
    } catch (cause) {
      if (!(cause instanceof SpoonbillError)) throw cause;
      throw new InputError(`Node ${nodes.length} of the expression: ${cause.message}`, { cause });
    }
  }
  const root = nodes.at(-1);
  if (!root || !('schema' in root) || root.outers.length > 0 || root.schema.names.length === 0)
    throw new InputError('The last node of an expression must be a complete table.');
  return root;
}

function readNode(node: Piece, permissions: Permissions): Relation | ValueNode {
  const kind = node.get('kind').text();
  if (kind === 'scan') return readScan(node, permissions);
  return node.get('inputs').optional() ? readRelation(kind, node, permissions) : readValue(kind, node, permissions);
}

function refuse(what: string, option: string): never {
  throw new IntegrityError(`It holds ${what}. Pass { ${option}: true } if you trust where it came from.`);
}

const schemaOf = (node: Piece): Schema =>
  Schema.of(
    node
      .get('columns')
      .items()
      .map(entry => {
        const [name, type] = entry.items();
        return name && type ? [name.text(), type.type()] : entry.expected('a name and a type');
      }),
  );

const keysOf = (keys: Piece): SortKey[] =>
  keys
    .items()
    .map(key => sortKey(key.get('value').value(), key.get('descending').flag(), key.get('nullsFirst').flag()));

function readScan(node: Piece, { allowFiles }: Permissions): Relation {
  const schema = schemaOf(node);
  const unbound = { owner: undefined, native: undefined };
  switch (node.get('source').oneOf('table', 'memory', 'file', 'unit')) {
    case 'unit':
      return relations.UNIT;
    case 'table': {
      const table = { name: node.get('name').text(), namespace: node.get('namespace').texts() };
      if (!allowFiles && LOOKS_LIKE_A_FILE.test([...table.namespace, table.name].join('.')))
        refuse('a table name that an engine may read as a file', 'allowFiles');
      return relations.scan({ kind: 'table', ...table, ...unbound }, schema);
    }
    case 'file': {
      if (!allowFiles) refuse('a read of a file', 'allowFiles');
      const paths = node.get('paths').texts();
      if (paths.length === 0) node.get('paths').expected('at least one path');
      return relations.scan(
        {
          kind: 'file',
          format: node.get('format').oneOf('csv', 'parquet', 'json'),
          paths,
          options: node.get('options').record(),
          ...unbound,
        },
        schema,
      );
    }
    case 'memory': {
      const data = node
        .get('data')
        .items()
        .map(values => values.items());
      const length = data[0]?.length ?? 0;
      if (data.length !== schema.names.length || data.some(values => values.length !== length))
        node.get('data').expected('one array of the same length for each column');
      const columns = schema.types.map((type, index) =>
        data[index]!.map(({ json }) => datumReader(type)(inputFromJson(json, type))),
      );
      return relations.scan(memorySource(columns, length), schema);
    }
  }
}

function readRelation(kind: string, node: Piece, { allowSql }: Permissions): Relation {
  const inputs = node
    .get('inputs')
    .items()
    .map(input => input.relation());
  const usual = kind === 'join' || kind === 'setOp' ? 2 : 1;
  const count = kind === 'rawQuery' ? inputs.length : usual;
  if (inputs.length !== count) node.get('inputs').expected(`${count} long`);
  const [input, right] = inputs as [Relation, Relation];
  const namesOf = (values: readonly ValueNode[]): string[] => {
    const names = node.get('names').texts();
    return names.length === values.length && names.length > 0
      ? names
      : node.get('names').expected('one name for each value');
  };
  switch (kind) {
    case 'project': {
      const values = node.get('values').values();
      return relations.project(input, namesOf(values), values);
    }
    case 'filter':
      return relations.filter(input, node.get('values').values());
    case 'aggregation': {
      const keys = node.get('keys').values();
      const measures = node.get('measures').values('aggregate');
      return relations.aggregation(input, namesOf([...keys, ...measures]), keys, measures);
    }
    case 'sort':
      return relations.sort(input, keysOf(node.get('keys')));
    case 'limit':
      return relations.limit(input, node.get('count').optional()?.whole() ?? null, node.get('offset').whole());
    case 'distinct':
      return relations.distinct(input);
    case 'join': {
      const columns = node.get('values').values('column');
      return relations.join(
        node.get('how').oneOf('inner', 'left', 'right', 'outer', 'semi', 'anti'),
        input,
        right,
        node.get('on').values(),
        namesOf(columns),
        columns,
      );
    }
    case 'setOp':
      return relations.setOp(
        node.get('op').oneOf('union', 'intersect', 'difference'),
        input,
        right,
        node.get('distinct').flag(),
      );
    case 'unnest':
      return relations.unnest(
        input,
        node.get('name').text(),
        node.get('offset').optional()?.text(),
        node.get('keepEmpty').flag(),
      );
    case 'rawQuery': {
      if (!allowSql) refuse('raw SQL', 'allowSql');
      const parts = node
        .get('parts')
        .items()
        .map(part => {
          if (typeof part.json === 'number') return part.oneOf(...inputs.keys());
          return typeof part.json === 'string' ? part.json : part.get('value').value('literal', 'param');
        });
      const aliases = node.get('aliases').items();
      return relations.rawQuery(schemaOf(node), inputs, {
        parts,
        aliases: inputs.map((_, index) => aliases[index]?.optional()?.text()),
        dialect: node.get('dialect').text(),
      });
    }
    default:
      return node.get('kind').expected('a kind of relation');
  }
}

function readValue(kind: string, node: Piece, permissions: Permissions): ValueNode {
  const application = (): [string, ValueNode[], Options] => [
    node.get('op').text(),
    node.get('args').values(),
    readOptions(node.get('options'), permissions),
  ];
  switch (kind) {
    case 'literal': {
      const type = node.get('type').type();
      return literal(toDatum(inputFromJson(node.get('value').json, type), type), type);
    }
    case 'column':
      return column(node.get('name').text(), node.get('type').type(), node.get('side').oneOf('left', 'right'));
    case 'outer':
      return outer(column(node.get('name').text(), node.get('type').type()));
    case 'param':
      return param(node.get('name').text(), node.get('type').type());
    case 'variable':
      return variable(node.get('name').text(), node.get('type').type());
    case 'lambda':
      return lambda(node.get('variables').values('variable'), node.get('body').value());
    case 'call':
      return call(...application());
    case 'analytic':
      return analytic(...application());
    case 'aggregate':
      return aggregate(...application(), {
        where: node.get('where').optional()?.value(),
        orderBy: keysOf(node.get('orderBy')),
        distinct: node.get('distinct').flag(),
      });
    case 'window': {
      const frame = node.get('frame').optional();
      return window(node.get('fn').value('aggregate', 'analytic'), {
        partitionBy: node.get('partitionBy').values(),
        orderBy: keysOf(node.get('orderBy')),
        frame: frame && readFrame(frame),
      });
    }
    case 'subquery': {
      const form = node.get('form').oneOf('scalar', 'exists', 'in');
      const relation = node.get('relation').relation();
      const slots = node.get('slots').values('outer');
      const given = node.get('args').values();
      const args = relation.outers.map(slot => {
        const arg = given[slots.indexOf(slot)];
        return arg && fits(arg.type, slot.type)
          ? arg
          : node.get('args').expected('a value of the right type for each slot');
      });
      return subquery(form, relation, form === 'in' ? node.get('needle').value() : undefined, args);
    }
    default:
      return node.get('kind').expected('a kind of value, or the node to have inputs');
  }
}

function readFrame(frame: Piece): Frame {
  const unit = frame.get('unit').oneOf('rows', 'range');
  const bound = (name: string): Frame['start'] => {
    const offset = frame.get(name).optional()?.value('literal');
    if (!offset) return null;
    const isRight =
      unit === 'rows' ? isInteger(offset.type) : isNumeric(offset.type) || offset.type.kind === 'interval';
    return isRight && offset.value !== null ? offset : frame.get(name).expected(`an offset for ${unit}`);
  };
  return { unit, start: bound('start'), end: bound('end') };
}

function readOptions(options: Piece, { allowSql, udfs }: Permissions): Options {
  const described = options.get('udf').optional();
  if (!described) return options.record();
  const name = described.get('name').text();
  const params = described
    .get('params')
    .items()
    .map(type => type.type());
  const returns = described.get('returns').type();
  const body = described.get('body');
  const form = body.get('form').text();
  const signature = (udf: Pick<Udf, 'params' | 'returns'>): string =>
    `(${udf.params.map(formatType).join(', ')}) => ${formatType(udf.returns)}`;
  const supplied = udfs.find(
    udf => udf.name === name && udf.body.form === form && signature(udf) === signature({ params, returns }),
  );
  if (supplied) return { udf: supplied };
  if (form !== 'builtin' && form !== 'template')
    throw new IntegrityError(
      `It calls the JavaScript function ${name}${signature({ params, returns })}. Pass that function in { udfs }.`,
    );
  if (!allowSql) refuse(`the SQL function ${name}`, 'allowSql');
  const templates =
    form === 'template'
      ? Object.keys(body.get('templates').record()).map(dialect => [dialect, body.get('templates').get(dialect).text()])
      : [];
  const own =
    form === 'builtin'
      ? ({ form, path: body.get('path').texts() } as const)
      : ({ form, templates: Object.fromEntries(templates) } as const);
  return { udf: { name, id: name, params, returns, decode: {}, nulls: 'pass', body: own } satisfies Udf };
}
