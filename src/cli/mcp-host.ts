import type { ChildProcess } from 'node:child_process';
import { fork } from 'node:child_process';
import type { Job, Reply } from './mcp-worker.js';

/** Set in the environment of the child, which runs the same command line. */
export const WORKER_MARK = 'SPOONBILL_MCP_WORKER';
/** How long a cancelled query may take to stop before its process is replaced. */
const GRACE_MS = 2000;

/**
 * Runs the models in a child process. An embedded engine may ignore a signal, and killing the process is then
 * the one way to stop a query. It also keeps whatever the models print out of the protocol's stream.
 */
export class ModelHost {
  private worker:
    | {
        readonly child: ChildProcess;
        readonly names: Promise<string>;
        readonly waiting: Map<number, (reply: Reply) => void>;
      }
    | undefined;
  private jobs = 0;

  constructor(private readonly seconds: number) {}

  async names(): Promise<string[]> {
    return JSON.parse(await this.start().names) as string[];
  }

  /** The tool's answer as JSON text. */
  async call(tool: string, args: Record<string, unknown>, cancelled: AbortSignal): Promise<string> {
    const { child, names, waiting } = this.start();
    await names;
    const id = ++this.jobs;
    const advice =
      waiting.size > 0
        ? 'It may have waited for an earlier one: try it again alone.'
        : 'Narrow it with filters or a timeRange.';
    const send = (job: Job): void => void child.send(job, () => undefined);
    let killer: NodeJS.Timeout | undefined;
    const cancel = (): void => {
      send({ id, cancel: true });
      killer ??= setTimeout(() => child.kill('SIGKILL'), GRACE_MS);
    };
    const timer = setTimeout(cancel, this.seconds * 1000);
    cancelled.addEventListener('abort', cancel);
    send({ id, tool, args });
    try {
      return await replyTo(id, waiting);
    } catch (error) {
      throw killer
        ? new Error(`The query was cancelled after ${this.seconds} seconds. ${advice}`, {
            cause: error,
          })
        : error;
    } finally {
      cancelled.removeEventListener('abort', cancel);
      clearTimeout(timer);
      clearTimeout(killer);
    }
  }

  close(): void {
    const child = this.worker?.child;
    if (!child?.connected) return;
    if (this.worker!.waiting.size > 0) return void child.kill('SIGKILL');
    child.disconnect();
    const killer = setTimeout(() => child.kill('SIGKILL'), GRACE_MS);
    child.once('exit', () => clearTimeout(killer));
  }

  private start(): NonNullable<ModelHost['worker']> {
    if (this.worker) return this.worker;
    const child = fork(process.argv[1]!, process.argv.slice(2), {
      env: { ...process.env, [WORKER_MARK]: '1' },
      stdio: ['ignore', 2, 2, 'ipc'],
    });
    const kill = (): boolean => child.kill('SIGKILL');
    process.once('exit', kill);
    const waiting = new Map<number, (reply: Reply) => void>();
    child.on('message', (reply: Reply) => waiting.get(reply.id)?.(reply));
    child.once('exit', () => {
      process.off('exit', kill);
      this.worker = undefined;
      for (const [id, settle] of waiting) settle({ id, error: 'The process that holds the models ended. Try again.' });
    });
    return (this.worker = { child, waiting, names: replyTo(0, waiting) });
  }
}

function replyTo(id: number, waiting: Map<number, (reply: Reply) => void>): Promise<string> {
  return new Promise((resolve, reject) => {
    waiting.set(id, reply => {
      waiting.delete(id);
      if ('json' in reply) resolve(reply.json);
      else reject(new Error(reply.error));
    });
  });
}
