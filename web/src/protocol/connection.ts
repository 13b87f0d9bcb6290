// JSON-RPC over a web socket, to this tab's language server.

const CANCELLED = -32800;
const CONTENT_MODIFIED = -32801;

/** A request that nobody waits for any more: it was cancelled, the text has changed, or the server is gone. */
export class Outdated extends Error {
  override message = "The request is out of date.";
}

/** The server gave the request up because it saw a change in the project. */
export class Superseded extends Outdated {}

interface Incoming {
  id?: number;
  method?: string;
  params?: never;
  result?: never;
  error?: { code: number; message: string };
}

export class Connection {
  readonly closed: Promise<string>;
  private readonly waiting = new Map<number, { resolve: (result: never) => void; reject: (error: Error) => void }>();
  private readonly listeners = new Map<string, (params: never) => void>();
  private sent = 0;

  private constructor(private readonly socket: WebSocket) {
    socket.addEventListener("message", (event) => this.receive(JSON.parse(event.data)));
    this.closed = new Promise((resolve) => {
      socket.addEventListener("close", (event) => {
        for (const { reject } of this.waiting.values()) reject(new Outdated());
        resolve(event.reason);
      });
    });
  }

  static open(): Promise<Connection> {
    const socket = new WebSocket(`ws://${location.host}${location.pathname}socket`);
    return new Promise((resolve, reject) => {
      socket.addEventListener("open", () => resolve(new Connection(socket)));
      socket.addEventListener("error", () => reject(new Error("The server does not answer. Run `parsewright serve`.")));
    });
  }

  get isOpen(): boolean {
    return this.socket.readyState === WebSocket.OPEN;
  }

  on<Params>(method: string, listener: (params: Params) => void): void {
    this.listeners.set(method, listener);
  }

  notify(method: string, params: object): void {
    if (this.isOpen) this.socket.send(JSON.stringify({ jsonrpc: "2.0", method, params }));
  }

  request<Result>(method: string, params: object, signal?: AbortSignal): Promise<Result> {
    if (!this.isOpen || signal?.aborted) return Promise.reject(new Outdated());
    const id = ++this.sent;
    this.socket.send(JSON.stringify({ jsonrpc: "2.0", id, method, params }));
    return new Promise((resolve, reject) => {
      this.waiting.set(id, { resolve, reject });
      signal?.addEventListener("abort", () => {
        if (this.waiting.delete(id)) this.notify("$/cancelRequest", { id });
        reject(new Outdated());
      });
    });
  }

  private receive({ id, method, params, result, error }: Incoming): void {
    if (method !== undefined) {
      this.listeners.get(method)?.(params as never);
      return;
    }
    const waiter = this.waiting.get(id ?? 0);
    this.waiting.delete(id ?? 0);
    if (!error) waiter?.resolve(result as never);
    else if (error.code === CANCELLED) waiter?.reject(new Outdated());
    else if (error.code === CONTENT_MODIFIED) waiter?.reject(new Superseded());
    else waiter?.reject(new Error(error.message));
  }
}

/** A kind of request of which only the latest matters. */
export class Latest {
  private controller = new AbortController();

  /** Cancels the one before. */
  next(): AbortSignal {
    this.controller.abort();
    this.controller = new AbortController();
    return this.controller.signal;
  }
}
