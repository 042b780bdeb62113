// HTTP for the UM-Bridge protocol, as specified in lib/README.md of github.com/UM-Bridge/umbridge.
// Node's fetch gives up after five minutes, which a simulation may well need, so this uses node:http.
import { Agent as HttpAgent, request as httpRequest } from 'node:http';
import { Agent as HttpsAgent, request as httpsRequest } from 'node:https';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, messageOf } from '../../errors.js';
import { counted } from '../../text.js';
import { excerpt } from '../excerpt.js';
import { memberOf, parseLenientJson } from '../files/json.js';

/** The server answered, and not with a result. `type` is one of the protocol's error types, if it gave one. */
export class BadReply extends Error {
  constructor(
    message: string,
    readonly type?: string,
  ) {
    super(message);
  }
}

/** Something other than the model answered, such as a proxy that wants a password. */
export class ForeignReply extends Error {}

/** No try got an answer. `reached` says that the server took the request, and so may have died of it. */
export class NoReply extends Error {
  constructor(
    message: string,
    readonly reached: boolean,
  ) {
    super(message);
  }
}

interface Reply {
  readonly status: number;
  readonly text: string;
  readonly retryAfter: number;
}

/** The statuses with which a proxy or a busy server asks for another try. */
const BUSY = [408, 429, 502, 503, 504];
/** The protocol has no use for these, unless with an error of its own. */
const FOREIGN = [401, 403, 404, 405, 407, 410];
const LONGEST_DELAY_S = 60;
const LARGEST_MB = 256;

function contentOf(endpoint: string, { status, text }: Reply): unknown {
  const foreign = (status >= 300 && status < 400) || FOREIGN.includes(status);
  const Refusal = foreign ? ForeignReply : BadReply;
  let content;
  try {
    // Real servers do not always label their replies as JSON.
    content = parseLenientJson(text);
  } catch {
    throw new Refusal(
      `/${endpoint} answered with status ${status} and '${excerpt(text.trim(), 200)}', which is not JSON`,
    );
  }
  const error = memberOf(content, 'error');
  if (error && (!foreign || memberOf(error, 'type'))) {
    const type = excerpt(String(memberOf(error, 'type') ?? 'an error'));
    const message = memberOf(error, 'message') ?? JSON.stringify(error);
    throw new BadReply(`/${endpoint} answered with ${type}: ${excerpt(String(message), 500)}`, type);
  }
  if (status !== 200) throw new Refusal(`/${endpoint} answered with status ${status}: ${excerpt(text, 200)}`);
  return content;
}

export class Client {
  private readonly agent: HttpAgent;

  constructor(
    private readonly url: URL,
    private readonly retries: number,
    private readonly delay: number,
  ) {
    this.agent = new (url.protocol === 'https:' ? HttpsAgent : HttpAgent)({ keepAlive: true });
  }

  /** The address, less any password. */
  get name(): string {
    return this.url.origin + this.url.pathname.replace(/\/+$/, '');
  }

  /** A GET if there is no body, which may be JSON already. Repeats the request, ever more slowly, while it gets no answer. */
  async ask(endpoint: string, body: object | string | undefined, signal: AbortSignal): Promise<unknown> {
    for (let tries = 1; ; tries++) {
      let trouble: string;
      let reached = false;
      let delay = this.delay * 2 ** (tries - 1);
      try {
        const reply = await this.send(endpoint, body, signal);
        if (!BUSY.includes(reply.status)) return contentOf(endpoint, reply);
        trouble = `status ${reply.status}`;
        delay = Math.max(delay, reply.retryAfter);
      } catch (error) {
        if (error instanceof BadReply || error instanceof ForeignReply || signal.aborted) throw error;
        trouble = messageOf(error) || (codeOf(error) ?? 'no connection');
        reached = codeOf(error) === 'ECONNRESET' || codeOf(error) === 'EPIPE';
      }
      if (tries > this.retries) {
        throw new NoReply(
          `${this.name}/${endpoint} gave no answer in ${counted(tries, 'try', 'tries')}: ${trouble}`,
          reached,
        );
      }
      await sleep(1000 * Math.min(delay, LONGEST_DELAY_S), undefined, { signal });
    }
  }

  close(): void {
    this.agent.destroy();
  }

  private send(endpoint: string, body: object | string | undefined, signal: AbortSignal): Promise<Reply> {
    const url = new URL(this.url);
    url.pathname = `${url.pathname.replace(/\/+$/, '')}/${endpoint}`;
    const payload = typeof body === 'object' ? JSON.stringify(body) : body;
    const headers = payload
      ? { 'Content-Type': 'application/json', 'Content-Length': Buffer.byteLength(payload) }
      : {};
    const request = url.protocol === 'https:' ? httpsRequest : httpRequest;
    return new Promise((resolve, reject) => {
      const outgoing = request(
        url,
        { method: body ? 'POST' : 'GET', headers, agent: this.agent, signal },
        (incoming) => {
          const chunks: Buffer[] = [];
          let size = 0;
          incoming.on('error', reject).on('data', (chunk: Buffer) => {
            chunks.push(chunk);
            size += chunk.length;
            if (size > LARGEST_MB * 1e6)
              incoming.destroy(new BadReply(`/${endpoint} sent more than ${LARGEST_MB} MB`));
          });
          incoming.on('end', () => {
            const retryAfter = Number(incoming.headers['retry-after']) || 0;
            resolve({ status: incoming.statusCode ?? 0, text: Buffer.concat(chunks).toString(), retryAfter });
          });
        },
      );
      // Probes keep a firewall from dropping the connection during a long simulation.
      outgoing.on('socket', (socket) => socket.setKeepAlive(true, 60_000));
      outgoing.on('error', reject).end(payload);
    });
  }
}
