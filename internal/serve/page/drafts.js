// What the browser keeps across a reload: work that is in no file yet, and the picture that was open.

/** @import { Plane, State } from "./types.js" */

/**
 * @typedef {object} Draft
 * @property {string} picture the picture's key
 * @property {string} tab each tab has drafts of its own, so that none replaces another's
 * @property {number} time
 * @property {State} state
 * @property {string} revision of the file that the work started from
 * @property {boolean} downloaded
 * @property {{folder: string, entry: string, plane: Plane}} [source]
 */

export const tab = sessionStorage.getItem("tab") ?? crypto.randomUUID();
sessionStorage.setItem("tab", tab);

/**
 * @template T
 * @param {IDBRequest<T>} request
 * @returns {Promise<T>}
 */
const settled = (request) => new Promise((resolve, reject) => {
  request.onsuccess = () => resolve(request.result);
  request.onerror = () => reject(request.error);
});

const opening = indexedDB.open("segment", 1);
opening.onupgradeneeded = () => {
  opening.result.createObjectStore("drafts", { keyPath: ["picture", "tab"] }).createIndex("folder", "source.folder");
  opening.result.createObjectStore("files");
};
const database = settled(opening);

/** @param {"drafts" | "files"} name */
const reading = async (name) => (await database).transaction(name).objectStore(name);

/**
 * @param {"drafts" | "files"} name
 * @param {(store: IDBObjectStore) => void} change
 */
async function write(name, change) {
  const transaction = (await database).transaction(name, "readwrite");
  change(transaction.objectStore(name));
  transaction.commit();
  await new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error);
  });
}

/** @param {Omit<Draft, "tab" | "time">} draft */
export const keep = (draft) => write("drafts", (store) => store.put({ ...draft, tab, time: Date.now() }));

/** @param {Pick<Draft, "picture" | "tab">} draft */
export const drop = (draft) => write("drafts", (store) => store.delete([draft.picture, draft.tab]));

/**
 * draftOf returns this tab's draft of a picture, or else the newest.
 * @param {string} picture
 * @returns {Promise<Draft | undefined>}
 */
export async function draftOf(picture) {
  /** @type {Draft[]} */
  const all = await settled((await reading("drafts")).getAll(IDBKeyRange.bound([picture], [picture, []])));
  return all.find((draft) => draft.tab === tab) ?? all.sort((a, b) => b.time - a.time)[0];
}

/** @type {(folder: string) => Promise<Draft[]>} */
export const draftsIn = async (folder) => settled((await reading("drafts")).index("folder").getAll(folder));

const fileLifetime = 7 * 24 * 3600 * 1000;

/**
 * keepFile holds the file that this tab has open, and lets go of those of tabs long gone.
 * @param {File} file
 */
export const keepFile = (file) => write("files", (store) => {
  const key = [Date.now(), tab];
  store.delete(IDBKeyRange.upperBound([Date.now() - fileLifetime]));
  store.delete(JSON.parse(sessionStorage.getItem("file") ?? "0"));
  store.put(file, key);
  sessionStorage.setItem("file", JSON.stringify(key));
});

/** @type {() => Promise<File | undefined>} */
export const keptFile = async () => settled((await reading("files")).get(JSON.parse(sessionStorage.getItem("file") ?? "0")));
