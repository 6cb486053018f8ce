/** The key under which a table or a value keeps its node, out of the way of editors' completions. */
export const NODE = Symbol('node');

/** The key of the name that a value was given. */
export const LABEL = Symbol('label');

/** The key under which a connection keeps its backend. */
export const BACKEND = Symbol('backend');

/** The key of a property that exists only in the type system. */
export declare const RESULT: unique symbol;

/** The key of the method that gives any expression as a relation. */
export const RELATION = Symbol('relation');
