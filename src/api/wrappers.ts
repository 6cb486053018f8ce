import type { Relation, ValueNode } from '../ir/nodes.js';
import { services } from './services.js';

/** A node as a value of its family. The caller's signature says which static type that is. */
export const wrap = <Result>(node: ValueNode, name?: string): Result => services.wrapValue(node, name) as Result;

export const wrapTable = <Result>(relation: Relation): Result => services.wrapTable(relation) as Result;
