import type { Backend } from './api/backend.js';
import type { Services } from './api/services.js';
import { services } from './api/services.js';
import { Table } from './api/table/table.js';
import { wrapValue } from './api/values/wrap.js';
import { formatPlan } from './display/plan.js';

/** Gives the API what it needs from the layers above it. Each entry point calls this for its platform. */
export function wire(
  openDefault: () => Promise<Backend>,
  platform: Pick<Services, 'files' | 'translate' | 'loadGeometry' | 'asyncContext'>,
): void {
  let shared: Promise<Backend> | undefined;
  Object.assign(services, {
    wrapValue,
    wrapTable: relation => new Table(relation),
    defaultBackend: () => (shared ??= openDefault()),
    formatPlan,
    display: () => import('./display/index.js'),
    ...platform,
  } satisfies Services);
}
