// A JSON-RPC client that talks to this tab's language server over a web socket.

// These error codes are defined by the Language Server Protocol.
const REQUEST_CANCELLED = -32800;
const CONTENT_MODIFIED = -32801;

/** The response is no longer needed, because the request was cancelled, the text changed or the server stopped. */
export class StaleRequestError extends Error {
  override message = "The request is out of date.";
}

/** The server abandoned the request because the project changed. */
export class ContentModifiedError extends StaleRequestError {}

interface IncomingMessage {
  id?: number;
  method?: string;
  params?: never;
  result?: never;
  error?: { code: number; message: string };
}

export class Connection {
  /** Resolves to the server's reason when the socket closes. */
  readonly closed: Promise<string>;
  private readonly pendingRequests = new Map<
    number,
    { resolve: (result: never) => void; reject: (error: Error) => void }
  >();
  private readonly listeners = new Map<string, (params: never) => void>();
  private lastRequestId = 0;

  private constructor(private readonly socket: WebSocket) {
    socket.addEventListener("message", (event) => this.receive(JSON.parse(event.data)));
    this.closed = new Promise((resolve) => {
      socket.addEventListener("close", (event) => {
        for (const { reject } of this.pendingRequests.values()) reject(new StaleRequestError());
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
    if (!this.isOpen || signal?.aborted) return Promise.reject(new StaleRequestError());
    const id = ++this.lastRequestId;
    this.socket.send(JSON.stringify({ jsonrpc: "2.0", id, method, params }));
    return new Promise((resolve, reject) => {
      this.pendingRequests.set(id, { resolve, reject });
      signal?.addEventListener("abort", () => {
        if (this.pendingRequests.delete(id)) this.notify("$/cancelRequest", { id });
        reject(new StaleRequestError());
      });
    });
  }

  private receive({ id, method, params, result, error }: IncomingMessage): void {
    if (method !== undefined) {
      this.listeners.get(method)?.(params as never);
      return;
    }
    const pending = this.pendingRequests.get(id ?? 0);
    this.pendingRequests.delete(id ?? 0);
    if (!error) pending?.resolve(result as never);
    else if (error.code === REQUEST_CANCELLED) pending?.reject(new StaleRequestError());
    else if (error.code === CONTENT_MODIFIED) pending?.reject(new ContentModifiedError());
    else pending?.reject(new Error(error.message));
  }
}

/** Tracks a series of requests in which each new request cancels the previous request. */
export class LatestRequest {
  private controller = new AbortController();

  /** Cancels the previous request, and returns the abort signal for the next request. */
  supersede(): AbortSignal {
    this.controller.abort();
    this.controller = new AbortController();
    return this.controller.signal;
  }
}
