// The browser's half of keeper.py. IndexedDB holds each tab's work: a record under [id, ""], and its
// members under [id, name]. The tab's own note, in sessionStorage, has its id and says what the work was.
// The note is written at once, while the store may wait behind the plots, so it has the latest list of fits too.
// While a tab has work it leaves a mark in localStorage, so that others know whose answer to wait for.

// Named after the app's own address, since a proxy may serve several under one host.
const PLACE = `siph ${new URL("../..", document.querySelector("script[type=module][src]").src).pathname}`;
const DAY_MS = 86_400_000;
const NOTE_BYTES = 1_000_000;
const RENEW_MS = 60_000;
const ANSWER_MS = 5_000;
const OPEN = `${PLACE} open `;
const OPENING_MS = 15_000;

const newId = () => crypto.getRandomValues(new Uint32Array(4)).join("-");
const everythingOf = (id) => IDBKeyRange.bound([id], [id, []]);
// Where a browser refuses marks, an open tab is taken for closed, and its work is copied.
function withMarks(use) {
  try {
    return use(localStorage);
  } catch {}
}
const result = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
    setTimeout(reject, OPENING_MS, new Error("The browser's storage does not answer."));
  });

async function database() {
  const request = indexedDB.open(PLACE);
  request.onupgradeneeded = () => request.result.createObjectStore("work");
  const db = await result(request);
  if (db.objectStoreNames.contains("work")) return db;
  db.close();
  await result(indexedDB.deleteDatabase(PLACE));
  return database();
}

// Everything that `change` does to the store happens, or nothing does.
async function transaction(change) {
  const db = await database();
  const all = db.transaction("work", "readwrite");
  const ended = new Promise((resolve) => (all.oncomplete = all.onabort = resolve));
  try {
    const value = await change(all.objectStore("work"));
    if ((await ended).type === "abort") throw all.error;
    return value;
  } catch (error) {
    try {
      all.abort();
    } catch {} // It has ended already.
    throw all.error ?? error;
  } finally {
    db.close();
  }
}

const namesOf = async (store, id) =>
  (await result(store.getAllKeys(everythingOf(id)))).map((key) => key[1]).filter(Boolean);

// Every id in the store with its record, the newest first.
const records = () =>
  transaction(async (store) => {
    const found = [];
    for (const id of new Set((await result(store.getAllKeys())).map((key) => key[0])))
      found.push({ time: 0, ...(await result(store.get([id, ""])).catch(() => null)), id });
    return found.sort((first, second) => second.time - first.time);
  });

class Tab {
  owner = newId();
  queue = Promise.resolve();
  channel = new BroadcastChannel(PLACE);
  done = {};

  constructor() {
    try {
      this.note = JSON.parse(sessionStorage.getItem(PLACE));
    } catch {} // A browser that refuses storage says so at the first save.
    this.channel.onmessage = ({ data }) => {
      if (data.ask && this.marked) {
        this.mark(); // It is removed if the answer comes late.
        this.channel.postMessage({ open: this.id, owner: this.owner });
      }
      if (data.open) this.hear?.(data);
      // A tab that was asleep has been taken for closed. Saving again moves its work to a new id.
      if (data.took === this.id && this.letter) this.next(() => this.save(this.letter, true));
    };
    addEventListener("pagehide", () => withMarks((marks) => marks.removeItem(OPEN + this.owner)));
    // Streamlit does not run the page after reconnecting, though the server may have forgotten it.
    const app = document.querySelector("[data-test-connection-state]");
    new MutationObserver(() => {
      if (app.dataset.testConnectionState === "CONNECTED") this.door("reply", {});
    }).observe(app, { attributeFilter: ["data-test-connection-state"] });
  }

  next(step) {
    this.queue = this.queue.then(step).catch(console.error);
  }

  remember(note) {
    this.note = { ...note, id: this.id };
    try {
      sessionStorage.setItem(PLACE, JSON.stringify(this.note));
    } catch {}
  }

  takeNote({ label, root, names, members }) {
    const same = root === this.note?.root;
    const listing = members[root] ?? (same ? this.note?.listing : null);
    if (!same) document.documentElement.dataset.kept = "";
    const short = listing?.length < NOTE_BYTES;
    this.remember({ label, root, names, whole: Boolean(root), listing: short ? listing : null });
  }

  mark() {
    this.marked = true;
    withMarks((marks) => marks.setItem(OPEN + this.owner, ""));
  }

  // The ids of the tabs that answer. One that has crashed or is asleep does not, and loses its mark.
  async openElsewhere() {
    const open = new Set();
    const silent = new Set(withMarks(Object.keys)?.filter((key) => key.startsWith(OPEN)));
    silent.delete(OPEN + this.owner);
    await new Promise((resolve) => {
      this.hear = (answer) => {
        open.add(answer.open);
        silent.delete(OPEN + answer.owner);
        if (!silent.size) resolve();
      };
      this.channel.postMessage({ ask: true });
      setTimeout(resolve, silent.size && ANSWER_MS);
    });
    for (const key of silent) localStorage.removeItem(key);
    return open;
  }

  // A tab gets its own work back, a duplicate gets a copy, and a new tab gets that of the last one closed.
  async find({ keep, days }) {
    const all = await records();
    const open = all.length ? await this.openElsewhere() : new Set();
    const recent = (time) => Date.now() - time < days * DAY_MS;
    const old = all.filter(({ id, time }) => !open.has(id) && id !== this.id && !recent(time));
    const kept = keep ? all.filter((record) => !old.includes(record)) : [];
    const record = kept.find(({ id }) => (this.note ? id === this.note.id : !open.has(id)));
    const members = {};
    await transaction(async (store) => {
      for (const { id } of old) store.delete(everythingOf(id));
      if (!record) return;
      if (!this.id && !open.has(record.id)) {
        store.put({ ...record, owner: this.owner }, [(this.id = record.id), ""]);
        this.mark();
        this.channel.postMessage({ took: this.id });
      }
      for (const name of await namesOf(store, record.id))
        members[name] = await result(store.get([record.id, name])).catch(() => null);
    });
    return { ...record, members };
  }

  async greet(request) {
    const found = await this.find(request).catch(() => ({}));
    this.id ??= newId();
    this.remember(this.note ?? { label: found.label, whole: found.whole });
    const { label, root = found.root, names = [], listing } = this.note;
    const members = { ...found.members, ...(listing && { [root]: listing }) };
    // Failing the latest work, the last that the store has in full.
    const whole = this.note.whole && names.every((name) => name in members);
    const work = { label, whole, members, root: whole ? root : found.root };
    this.door("reply", { visit: request.visit, found: work });
  }

  // Returns the names that the store then holds. Without a `root`, it notes only that the work is not kept.
  async write(store, { label, root, names, members }) {
    let record = await result(store.get([this.id, ""]));
    if (record && record.owner !== this.owner) [this.id, record] = [newId(), null];
    if (label.length) this.mark();
    const held = await namesOf(store, this.id);
    const whole = Boolean(root) && names.every((name) => name in members || held.includes(name));
    const stamp = { label, whole, owner: this.owner, time: Date.now() };
    if (!label.length) store.delete(everythingOf(this.id));
    else store.put(whole ? { ...stamp, root } : { ...record, ...stamp }, [this.id, ""]);
    if (!whole) return held;
    for (const name of held) if (!names.includes(name)) store.delete([this.id, name]);
    for (const name in members) store.put(members[name], [this.id, name]);
    return names;
  }

  async save(letter, again = false) {
    const { visit, keep, label, root, names } = letter;
    // Most runs, such as those of a slider, change nothing that is kept.
    const state = `${visit} ${root} ${label} ${Math.floor(Date.now() / RENEW_MS)}`;
    if (state === this.saved && !again) return this.show(letter, Boolean(root));
    this.letter = { ...letter, members: {} };
    let held = [];
    let problem = null;
    try {
      if (keep) held = await transaction((store) => this.write(store, letter));
    } catch (error) {
      problem = error?.name === "QuotaExceededError" ? "full" : "refused";
      held = await transaction((store) => this.write(store, { ...letter, root: null })).catch(() => []);
    }
    const whole = Boolean(root) && !problem && names.every((name) => held.includes(name));
    this.saved = whole || !root ? state : null;
    this.remember(this.note); // The id may have changed.
    if (root && !whole) this[letter.line]("reply", { visit, held, problem });
    this.show(letter, whole);
  }

  // The page's mark names the work only while the store holds the latest of it.
  show({ root, label }, whole) {
    document.documentElement.dataset.kept = whole && root === this.note.root ? label.join("; ") : "";
  }

  // Other open tabs keep their work. That of closed ones goes too, or the next tab would bring it back.
  async erase() {
    const open = await this.openElsewhere();
    try {
      const closed = (await records()).filter(({ id }) => !open.has(id));
      await transaction((store) => closed.forEach(({ id }) => store.delete(everythingOf(id))));
    } catch {
      await result(indexedDB.deleteDatabase(PLACE)).catch(console.error);
    }
    this.remember({ label: [], whole: true });
    location.reload();
    await new Promise(() => {}); // Nothing more may be saved.
  }
}

export default function ({ data, setTriggerValue }) {
  const tab = (window.siphTab ??= new Tab());
  tab[data.line] = setTriggerValue;
  // Streamlit may call again with a message that has been dealt with.
  const mark = `${data.visit} ${data.turn}`;
  if (tab.done[data.line] === mark || !data.step) return;
  tab.done[data.line] = mark;
  if (data.step === "save") {
    // One line may overtake the other, and older work must not replace newer.
    if (data.visit === tab.latest?.visit && data.turn < tab.latest.turn) return;
    tab.latest = { visit: data.visit, turn: data.turn };
    tab.takeNote(data);
  }
  tab.next(() => tab[data.step](data));
}
