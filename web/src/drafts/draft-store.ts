// Stores drafts, which are copies of unsaved text. A draft is written to IndexedDB immediately and uploaded to the
// server shortly afterwards. The browser's copy survives a server restart, and the server's copy can be found from
// another port or another browser.
//
// An open tab holds a lock in the browser and a lock on the server. If a tab holds no lock, its drafts are abandoned,
// and another tab may take them over.
import type { Draft } from "../answers";
import type { Project } from "../project/project";
import { debounce } from "../widgets/dom";

const OBJECT_STORE = "drafts";
/** How long typing must pause before the drafts are uploaded to the server. */
const UPLOAD_DELAY_MS = 250;

type StorageKey = [tab: string, uri: string];

function toPromise<Result>(request: IDBRequest<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(new Error("This browser cannot keep unsaved text, so save before you leave."));
  });
}

export const draftKey = ({ tab, uri }: Draft): string => `${tab} ${uri}`;

export class DraftStore {
  private readonly tab = crypto.randomUUID();
  /** The ID that this tab had before it was reloaded. */
  readonly previousTab = sessionStorage.getItem("tab");
  private readonly databaseReady: Promise<IDBDatabase>;
  private database: IDBDatabase | undefined;
  /** This tab's drafts, by file URI. */
  private readonly localDrafts = new Map<string, { draft: Draft; isUploaded: boolean }>();
  private readonly scheduleUpload = debounce(UPLOAD_DELAY_MS, () => this.upload());
  /** Releases this tab's lock, so that another tab can take over the drafts. */
  releaseLock: () => void = () => {};

  constructor(private readonly project: Project) {
    sessionStorage.setItem("tab", this.tab);
    navigator.locks.request(this.tab, () => new Promise<void>((resolve) => (this.releaseLock = resolve)));
    const request = indexedDB.open("parsewright");
    request.onupgradeneeded = () => request.result.createObjectStore(OBJECT_STORE, { keyPath: ["tab", "uri"] });
    this.databaseReady = toPromise(request).then((database) => (this.database = database));
    window.addEventListener("pagehide", () => this.upload());
  }

  save(uri: string, content: Pick<Draft, "text" | "revision" | "isRemoved">): void {
    const draft = { ...content, tab: this.tab, project: this.project.uri, uri, time: Date.now() };
    this.writeToDatabase((store) => store.put(draft));
    this.localDrafts.set(uri, { draft, isUploaded: false });
    this.scheduleUpload();
  }

  deleteLocalDraft(uri: string): void {
    const draft = this.localDrafts.get(uri)?.draft;
    this.localDrafts.delete(uri);
    if (draft) this.deleteDraft(draft);
  }

  /** Deletes another tab's draft. This tab's drafts are uploaded first, because they may hold the only other copy. */
  async deleteAbandonedDraft(draft: Draft): Promise<void> {
    await this.upload();
    await this.deleteDraft(draft);
  }

  /** Stores text that is about to be replaced under a new tab ID, so that the text is offered as an abandoned draft. */
  saveAsAbandoned(uri: string, content: Pick<Draft, "text" | "revision" | "isRemoved">): Draft {
    const draft = { ...content, tab: crypto.randomUUID(), project: this.project.uri, uri, time: Date.now() };
    this.writeToDatabase((store) => store.put(draft));
    this.project.workbenchRequest("keepDraft", { ...draft, isSetAside: true }).catch(() => {});
    return draft;
  }

  /**
   * Returns the drafts of closed tabs. This tab's drafts from before a reload come first, then the rest, newest first.
   */
  async findAbandoned(isStarting: boolean): Promise<Draft[]> {
    const onServer = await this.project.workbenchRequest<Draft[]>("drafts", {}).catch(() => []);
    const database = await this.databaseReady.catch(() => undefined);
    const store = (): IDBObjectStore => (database as IDBDatabase).transaction(OBJECT_STORE).objectStore(OBJECT_STORE);
    const keys = (database ? await toPromise(store().getAllKeys()) : []) as StorageKey[];
    if (isStarting && this.previousTab && keys.some(([tab]) => tab === this.previousTab)) {
      // Wait briefly for the previous page to release its lock. If this tab is a duplicate, the lock stays held.
      await navigator.locks.request(this.previousTab, { signal: AbortSignal.timeout(500) }, () => {}).catch(() => {});
    }
    const { held: heldLocks = [] } = await navigator.locks.query();
    const isClosedTab = (tab: string): boolean => tab !== this.tab && !heldLocks.some((lock) => lock.name === tab);
    const reads = keys.filter(([tab]) => isClosedTab(tab)).map((key) => toPromise<Draft | undefined>(store().get(key)));
    const inBrowser = (await Promise.all(reads)).filter((draft): draft is Draft => draft?.project === this.project.uri);

    const newest = new Map<string, Draft>();
    for (const draft of [...inBrowser, ...onServer.filter(({ tab }) => isClosedTab(tab))]) {
      if (draft.time >= (newest.get(draftKey(draft))?.time ?? 0)) newest.set(draftKey(draft), draft);
    }
    for (const draft of inBrowser) {
      if (newest.get(draftKey(draft))?.isDiscarded)
        this.writeToDatabase((objectStore) => objectStore.delete([draft.tab, draft.uri]));
    }
    const rank = (draft: Draft): number => (draft.tab === this.previousTab ? Number.MAX_SAFE_INTEGER : draft.time);
    return [...newest.values()].filter((draft) => !draft.isDiscarded).sort((a, b) => rank(b) - rank(a));
  }

  private async deleteDraft({ tab, uri, time }: Draft): Promise<void> {
    this.writeToDatabase((store) => store.delete([tab, uri]));
    await this.project.workbenchRequest("dropDraft", { tab, uri, time }).catch(() => {});
  }

  /** Uploads the drafts that have changed. A failure is ignored, because the browser also has a copy. */
  private async upload(): Promise<void> {
    const pending = [...this.localDrafts.values()].filter(({ isUploaded }) => !isUploaded);
    for (const entry of pending) entry.isUploaded = true;
    await Promise.allSettled(pending.map(({ draft }) => this.project.workbenchRequest("keepDraft", draft)));
  }

  /** The transaction is committed immediately, so that the write completes even if the page is closing. */
  private writeToDatabase(change: (store: IDBObjectStore) => IDBRequest): void {
    const transaction = this.database?.transaction(OBJECT_STORE, "readwrite");
    if (transaction) toPromise(change(transaction.objectStore(OBJECT_STORE)));
    else this.databaseReady.then(() => this.writeToDatabase(change));
    transaction?.commit();
  }
}
