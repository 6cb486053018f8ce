import type {
  Batch,
  CreateTableOptions,
  Request,
  Rows,
  StoredName,
  TableName,
  WriteOptions,
} from '../../api/backend.js';
import { scanAs } from '../../api/conform.js';
import type { Relation } from '../../ir/nodes.js';
import { rewriteRelations } from '../../ir/rebuild.js';
import { relationsIn } from '../../ir/traverse.js';
import { UnsupportedOperationError } from '../../types/errors.js';
import type { Schema } from '../../types/schema.js';
import { SqlBackend } from '../shared/sql-backend.js';

/** Work on a bound relation starts at once, so that a `close` straight after it waits for it. */
const isBound = (root: Relation): boolean =>
  relationsIn(root).every(node => node.kind !== 'scan' || node.source.kind !== 'table' || node.source.native);

/** The right SQL for a table depends on its stored types and its engine, so an unbound one is looked up before each run. */
export class ClickHouseBackend extends SqlBackend {
  override async fetch(relation: Relation, request: Request): Promise<readonly Batch[]> {
    return super.fetch(isBound(relation) ? relation : await this.bind(relation), request);
  }

  override async *stream(relation: Relation, request: Request): AsyncGenerator<Batch> {
    yield* super.stream(await this.bind(relation), request);
  }

  override async explain(relation: Relation, request: Request): Promise<string> {
    return super.explain(await this.bind(relation), request);
  }

  override async createView(view: TableName, relation: Relation, overwrite: boolean): Promise<void> {
    await super.createView(view, await this.bind(relation), overwrite);
  }

  override async createTable(
    table: TableName,
    schema: Schema,
    rows: Rows | undefined,
    options: CreateTableOptions & WriteOptions,
  ): Promise<void> {
    if (rows && /^\s*Distributed\b/.test(options.engine ?? ''))
      throw new UnsupportedOperationError(
        'Creating a Distributed table with rows',
        this.name,
        'its shards keep the rows that they have. Create it from a schema, then insert',
      );
    await super.createTable(
      table,
      schema,
      rows?.kind === 'query' && !isBound(rows.relation) ? await this.bindRows(rows) : rows,
      options,
    );
  }

  override async insert(table: StoredName, schema: Schema, rows: Rows, options: WriteOptions): Promise<void> {
    await super.insert(
      table,
      schema,
      rows.kind === 'query' && !isBound(rows.relation) ? await this.bindRows(rows) : rows,
      options,
    );
  }

  private async bindRows(rows: Rows & { kind: 'query' }): Promise<Rows> {
    return { ...rows, relation: await this.bind(rows.relation) };
  }

  private async bind(root: Relation): Promise<Relation> {
    const bound = new Map<Relation, Relation>();
    for (const node of relationsIn(root)) {
      if (node.kind !== 'scan' || node.source.kind !== 'table' || node.source.native) continue;
      // A refusal comes before anything is sent.
      if (bound.size === 0) this.check(root);
      const { schema, native } = await this.describeTable(node.source, node.schema);
      bound.set(node, scanAs({ ...node.source, native }, schema, node.schema));
    }
    return bound.size === 0 ? root : rewriteRelations(root, node => bound.get(node));
  }
}
