// Unsaved text, kept in the browser's database. A tab holds a lock while it lives, and another may take over the
// drafts of a tab that holds none.
import type { Content } from "./answers";

/** Its revision is that of the file that the text began as. */
export interface Draft extends Content {
  tab: string;
  project: string;
  uri: string;
  time: number;
}

const STORE = "drafts";

function outcome<Result>(request: IDBRequest<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(new Error("This browser cannot keep unsaved text, so save before you leave."));
  });
}

export class Drafts {
  private readonly tab = crypto.randomUUID();
  /** This tab before it was reloaded. */
  private readonly formerTab = sessionStorage.getItem("tab");
  private readonly opening: Promise<IDBDatabase>;
  private database: IDBDatabase | undefined;
  /** Lets another tab take over. */
  release: () => void = () => {};

  constructor(private readonly project: string) {
    sessionStorage.setItem("tab", this.tab);
    navigator.locks.request(this.tab, () => new Promise<void>((resolve) => (this.release = resolve)));
    const request = indexedDB.open("parsewright");
    request.onupgradeneeded = () => request.result.createObjectStore(STORE, { keyPath: ["tab", "uri"] });
    this.opening = outcome(request).then((database) => (this.database = database));
  }

  keep(uri: string, content: Content): void {
    this.write((store) => store.put({ ...content, tab: this.tab, project: this.project, uri, time: Date.now() }));
  }

  drop(uri: string, tab: string = this.tab): void {
    this.write((store) => store.delete([tab, uri]));
  }

  /** One for each file. Any other waits for the next time. */
  async orphans(): Promise<Draft[]> {
    const database = await this.opening.catch(() => undefined);
    if (!database) return [];
    const all: Draft[] = await outcome(database.transaction(STORE).objectStore(STORE).getAll());
    if (this.formerTab && all.some((draft) => draft.tab === this.formerTab)) {
      // Its lock may be a moment in going, or stay, if this tab is a duplicate.
      await navigator.locks.request(this.formerTab, { signal: AbortSignal.timeout(500) }, () => {}).catch(() => {});
    }
    const { held = [] } = await navigator.locks.query();
    const free = all.filter((draft) => draft.project === this.project && !held.some((lock) => lock.name === draft.tab));
    const rank = (draft: Draft): number => (draft.tab === this.formerTab ? Number.MAX_SAFE_INTEGER : draft.time);
    free.sort((a, b) => rank(a) - rank(b));
    return [...new Map(free.map((draft) => [draft.uri, draft])).values()];
  }

  /** It is committed at once, so that it outlives a page that is being closed. */
  private write(change: (store: IDBObjectStore) => IDBRequest): void {
    const transaction = this.database?.transaction(STORE, "readwrite");
    if (transaction) outcome(change(transaction.objectStore(STORE)));
    else this.opening.then(() => this.write(change));
    transaction?.commit();
  }
}
