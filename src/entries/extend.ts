import '../index.js';

export { connectBackend, registerBackend } from '../extend/backend.js';
export type { BackendDefinition, RunContext } from '../extend/backend.js';
export { compileSql, defineDialect } from '../extend/dialect.js';
export type { DialectDefinition, DialectRule, SqlPlan } from '../extend/dialect.js';
export { connectEngine, registerEngine, schemaOf, sessionOver } from '../extend/engine.js';
export type { DriverResult, RowDriver } from '../extend/engine.js';
export { defineOperation } from '../extend/operation.js';
export type { OperationDefinition } from '../extend/operation.js';
export { checkBackend, checkTables } from '../extend/suite.js';
export type { BackendReport } from '../extend/suite.js';
export type { Relation as RelationNode, ValueNode } from '../ir/nodes.js';
export type { DataType } from '../types/data-type.js';
export type { Datum } from '../types/datum.js';
export { didYouMean } from '../types/errors.js';
export * from '../extend/sql.js';

// What the built-in SQL backends are made of.
export type { Batch, Request, TableDescription, TableName } from '../api/backend.js';
export { decodeColumn } from '../backends/shared/batches.js';
export type { Client } from '../backends/shared/client.js';
export type {
  DataBatches,
  Engine,
  Session,
  Setting,
  Statement,
  Target,
  TableOptions as EngineTableOptions,
} from '../backends/shared/engine.js';
export { loadPeer } from '../backends/shared/optional-peer.js';
export type { Statements } from '../backends/shared/statements.js';
export { columnDefinitions, standardStatements } from '../backends/shared/statements.js';
export { readTls } from '../backends/shared/tls.js';
export type { Merge } from '../backends/shared/upsert.js';
export type { Write } from '../backends/shared/write.js';
export type { Schema } from '../types/schema.js';
