// Where unsaved text is kept: in the browser at once, and with the server a moment later. The browser's copy outlives
// the server. The server's copy can be found from another port or another browser.
//
// A tab holds a lock in both places while it lives, and another tab may take over the drafts of a tab that holds none.
import type { Draft } from "../answers";
import type { Project } from "../project/project";
import { debounced } from "../widgets/dom";

const STORE = "drafts";
/** How long typing must pause, in milliseconds, before the server gets a copy. */
const PAUSE = 250;

type Key = [tab: string, uri: string];

function outcome<Result>(request: IDBRequest<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(new Error("This browser cannot keep unsaved text, so save before you leave."));
  });
}

export const keyOf = ({ tab, uri }: Draft): string => `${tab} ${uri}`;

export class Drafts {
  private readonly tab = crypto.randomUUID();
  /** This tab before it was reloaded. */
  readonly formerTab = sessionStorage.getItem("tab");
  private readonly opening: Promise<IDBDatabase>;
  private database: IDBDatabase | undefined;
  /** By file: this tab's draft, and whether the server has been sent it. */
  private readonly own = new Map<string, { draft: Draft; isSent: boolean }>();
  private readonly sendSoon = debounced(PAUSE, () => this.send());
  /** Lets another tab take over. */
  release: () => void = () => {};

  constructor(private readonly project: Project) {
    sessionStorage.setItem("tab", this.tab);
    navigator.locks.request(this.tab, () => new Promise<void>((resolve) => (this.release = resolve)));
    const request = indexedDB.open("parsewright");
    request.onupgradeneeded = () => request.result.createObjectStore(STORE, { keyPath: ["tab", "uri"] });
    this.opening = outcome(request).then((database) => (this.database = database));
    window.addEventListener("pagehide", () => this.send());
  }

  keep(uri: string, content: Pick<Draft, "text" | "revision" | "isRemoved">): void {
    const draft = { ...content, tab: this.tab, project: this.project.uri, uri, time: Date.now() };
    this.write((store) => store.put(draft));
    this.own.set(uri, { draft, isSent: false });
    this.sendSoon();
  }

  dropOwn(uri: string): void {
    const draft = this.own.get(uri)?.draft;
    this.own.delete(uri);
    if (draft) this.drop(draft);
  }

  /** This tab's drafts are stored first, since one of them may be the only other copy. */
  async dropOther(draft: Draft): Promise<void> {
    await this.send();
    await this.drop(draft);
  }

  /** Keeps text that this tab is setting aside, as if a closed tab had left it. */
  setAside(uri: string, content: Pick<Draft, "text" | "revision" | "isRemoved">): Draft {
    const draft = { ...content, tab: crypto.randomUUID(), project: this.project.uri, uri, time: Date.now() };
    this.write((store) => store.put(draft));
    this.project.ask("keepDraft", { ...draft, isSetAside: true }).catch(() => {});
    return draft;
  }

  /** The drafts of the tabs that are gone. The draft that this tab had before a reload comes first, then the newest. */
  async abandoned(isStarting: boolean): Promise<Draft[]> {
    const onServer = await this.project.ask<Draft[]>("drafts", {}).catch(() => []);
    const database = await this.opening.catch(() => undefined);
    const store = (): IDBObjectStore => (database as IDBDatabase).transaction(STORE).objectStore(STORE);
    const keys = (database ? await outcome(store().getAllKeys()) : []) as Key[];
    if (isStarting && this.formerTab && keys.some(([tab]) => tab === this.formerTab)) {
      // Its lock may be a moment in going, or stay, if this tab is a duplicate.
      await navigator.locks.request(this.formerTab, { signal: AbortSignal.timeout(500) }, () => {}).catch(() => {});
    }
    const { held = [] } = await navigator.locks.query();
    const isFree = (tab: string): boolean => tab !== this.tab && !held.some((lock) => lock.name === tab);
    const reading = keys.filter(([tab]) => isFree(tab)).map((key) => outcome<Draft | undefined>(store().get(key)));
    const inBrowser = (await Promise.all(reading)).filter(
      (draft): draft is Draft => draft?.project === this.project.uri,
    );

    const newest = new Map<string, Draft>();
    for (const draft of [...inBrowser, ...onServer.filter(({ tab }) => isFree(tab))]) {
      if (draft.time >= (newest.get(keyOf(draft))?.time ?? 0)) newest.set(keyOf(draft), draft);
    }
    for (const draft of inBrowser) {
      if (newest.get(keyOf(draft))?.isDiscarded) this.write((own) => own.delete([draft.tab, draft.uri]));
    }
    const rank = (draft: Draft): number => (draft.tab === this.formerTab ? Number.MAX_SAFE_INTEGER : draft.time);
    return [...newest.values()].filter((draft) => !draft.isDiscarded).sort((a, b) => rank(b) - rank(a));
  }

  private async drop({ tab, uri, time }: Draft): Promise<void> {
    this.write((store) => store.delete([tab, uri]));
    await this.project.ask("dropDraft", { tab, uri, time }).catch(() => {});
  }

  /** A failure is ignored, because the browser has its own copy. */
  private async send(): Promise<void> {
    const waiting = [...this.own.values()].filter(({ isSent }) => !isSent);
    for (const entry of waiting) entry.isSent = true;
    await Promise.allSettled(waiting.map(({ draft }) => this.project.ask("keepDraft", draft)));
  }

  /** It is committed at once, so that it outlives a page that is being closed. */
  private write(change: (store: IDBObjectStore) => IDBRequest): void {
    const transaction = this.database?.transaction(STORE, "readwrite");
    if (transaction) outcome(change(transaction.objectStore(STORE)));
    else this.opening.then(() => this.write(change));
    transaction?.commit();
  }
}
