import type { Batch, Request, TableDescription } from '../../api/backend.js';
import { StatementContext } from '../../sql/context.js';
import type { Dialect } from '../../sql/dialect.js';
import type { StoredType } from './dialect/stored.js';
import { qualifiedName } from '../../sql/names.js';
import { ColumnNotFoundError } from '../../types/errors.js';
import { Schema } from '../../types/schema.js';
import { decodeColumn, distinctNames } from '../shared/batches.js';
import type { DataBatches, Session, Statement, Target } from '../shared/engine.js';
import type { Block } from './read-native.js';
import { readBlocks } from './read-native.js';
import type { Channel } from './transport.js';
import { declaredTypeOf, parseStoredType } from './type-names.js';
import { NativeWriter } from './write-native.js';

export interface StoredColumn {
  readonly name: string;
  readonly stored: StoredType;
  /** '', or how its values are computed: DEFAULT, MATERIALIZED, ALIAS or EPHEMERAL. */
  readonly origin: string;
  readonly expression: string;
  readonly comment: string;
}

/** A load is sent as one INSERT until it has grown to this. */
const INSERT_BYTES = 16 * 2 ** 20;

const QUOTED = String.raw`'(?:[^'\\]|\\[^])*'|"(?:[^"\\]|\\[^])*"`;
/** A placeholder, or a stretch of text in which there can be none. */
const PLACEHOLDER = new RegExp(
  String.raw`\{\$(\d+):(?:[^}'"]|${QUOTED})*\}|${QUOTED}|\x60(?:[^\x60\\]|\\[^])*\x60|(?:--|#[ !]).*|/\*[^]*?\*/|(\$\w*\$)[^]*?\2`,
  'g',
);

export class ClickHouseSession implements Session {
  constructor(
    readonly channel: Channel,
    private readonly dialect: Dialect,
    readonly release: (broken: boolean) => void,
  ) {}

  async run(statement: Statement, signal?: AbortSignal): Promise<void> {
    await this.read(this.textOf(statement), signal);
  }

  async fetch(statement: Statement, schema: Schema, request: Request): Promise<readonly Batch[]> {
    const batches: Batch[] = [];
    for await (const block of readBlocks(this.channel.run(this.textOf(statement), request.signal), schema.types))
      batches.push(decoded(block, request));
    return batches;
  }

  async *stream(statement: Statement, schema: Schema, request: Request): AsyncGenerator<Batch> {
    for await (const block of readBlocks(this.channel.stream(this.textOf(statement), request.signal), schema.types))
      if (block.length > 0) yield decoded(block, request);
  }

  async raw(statement: Statement, request: Request): Promise<{ schema: Schema; batches: readonly Batch[] }> {
    const blocks = await this.read(this.textOf(statement), request.signal);
    const { names = [], types = [] } = blocks[0] ?? {};
    return { schema: new Schema(distinctNames(names), types), batches: blocks.map(block => decoded(block, request)) };
  }

  async describe(statement: Statement, declared?: Schema): Promise<TableDescription> {
    const columns = await this.columnsOf(`(${this.textOf(statement)}\n)`);
    return {
      schema: Schema.of(columns.map(({ name, stored }) => [name, declaredTypeOf(stored, name, declared)])),
      native: new Map(columns.map(({ name, stored }) => [name, { stored }])),
    };
  }

  /** The columns of a table, by its quoted name, or of a query in parentheses. */
  async columnsOf(source: string, withEphemeral = false): Promise<StoredColumn[]> {
    const blocks = await this.read(`DESCRIBE TABLE ${source}`, undefined);
    const columns = blocks.flatMap(block => {
      const [names, typeNames, origins, expressions, comments] = block.columns as string[][];
      return names!.map((name, row) => ({
        name,
        stored: parseStoredType(typeNames![row]!),
        origin: origins![row]!,
        expression: expressions![row]!,
        comment: comments?.[row] ?? '',
      }));
    });
    return columns.filter(({ origin }) => withEphemeral || origin !== 'EPHEMERAL');
  }

  async load(table: Target, schema: Schema, batches: DataBatches, signal?: AbortSignal): Promise<void> {
    const { quote } = this.dialect;
    const name = qualifiedName(table, quote);
    const columns = new Map((await this.columnsOf(name)).map(column => [column.name, column]));
    const missing = schema.names.find(own => !columns.has(own));
    if (missing !== undefined) throw new ColumnNotFoundError(missing, [...columns.keys()]);
    const writer = new NativeWriter(schema.names.map(own => columns.get(own)!));
    const send = (): Promise<void> =>
      this.channel.insert(`${name} (${schema.names.map(own => quote(own)).join(', ')})`, writer.drain(), signal);
    for await (const batch of batches) {
      if (writer.size >= INSERT_BYTES) await send();
      writer.block(batch);
    }
    if (writer.size > 0) await send();
  }

  private async read(sql: string, signal: AbortSignal | undefined): Promise<Block[]> {
    const blocks: Block[] = [];
    for await (const block of readBlocks(this.channel.run(sql, signal))) blocks.push(block);
    return blocks;
  }

  /** Parameters go through the dialect's quoting: ClickHouse would read them as text, and clamp or round some. */
  private textOf({ sql, params }: Statement): string {
    if (params.length === 0) return sql;
    const context = new StatementContext(this.dialect);
    return sql.replace(PLACEHOLDER, (text, number: string | undefined) => {
      const param = number === undefined ? undefined : params[Number(number) - 1];
      return param ? context.finish(String(context.literal(param.value, param.type))).sql : text;
    });
  }
}

function decoded({ length, types, columns }: Block, { decode }: Request): Batch {
  return { length, columns: columns.map((column, index) => decodeColumn(column, types[index]!, decode)) };
}
