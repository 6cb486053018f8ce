/** Importing this starts GEOS and adds the geometry operations to the reference implementation. */
import { registerAggregate, registerScalar } from '../functions/index.js';
import { geoAggregates } from './aggregates.js';
import { constructions } from './constructions.js';
import { joinFunctions } from './joins.js';
import { measures } from './measures.js';
import { parts } from './parts.js';
import { predicates } from './predicates.js';
import { geoSimplify } from './simplify.js';

for (const [op, run] of Object.entries({ ...parts, ...measures, ...predicates, ...constructions, geoSimplify }))
  registerScalar(op, () => run);
for (const [op, factory] of Object.entries(joinFunctions)) registerScalar(op, factory);
for (const [op, start] of Object.entries(geoAggregates)) registerAggregate(op, () => start);
