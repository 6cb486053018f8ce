import '../index.js';

export { connectBackend, registerBackend } from '../extend/backend.js';
export type { BackendDefinition, RunContext } from '../extend/backend.js';
export { compileSql, defineDialect } from '../extend/dialect.js';
export type { DialectDefinition, DialectRule, SqlPlan } from '../extend/dialect.js';
export { defineOperation } from '../extend/operation.js';
export type { OperationDefinition } from '../extend/operation.js';
export { checkBackend, checkTables } from '../extend/suite.js';
export type { BackendReport } from '../extend/suite.js';
export type { Relation as RelationNode, Value as ValueNode } from '../ir/nodes.js';
export type { DataType } from '../types/data-type.js';
export type { Datum } from '../types/datum.js';
export { didYouMean } from '../types/errors.js';
export * from '../extend/sql.js';
