// The browser's half of keeper.py. IndexedDB holds each tab's work: a record under [id, ""], and its
// members under [id, name]. The tab's own note, in sessionStorage, has its id and says what the work was.
// The note is written at once, while the store may wait behind the plots, so it has the latest list of fits too.
// It runs as one script with internals.js and presence.js.

// Named after the app's own address, since a proxy may serve several under one host.
const PLACE = `siph ${appPath()}`;
const DAY_MS = 86_400_000;
const NOTE_BYTES = 1_000_000;
const RENEW_MS = 60_000;
const OPENING_MS = 15_000;

const newId = () => crypto.getRandomValues(new Uint32Array(4)).join("-");
const everythingOf = (id) => IDBKeyRange.bound([id], [id, []]);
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
  queue = Promise.resolve();
  presence = presenceAt(PLACE);
  lines = {};
  done = {};

  constructor() {
    try {
      this.note = JSON.parse(sessionStorage.getItem(PLACE));
    } catch {} // A browser that refuses storage says so at the first save.
    whenReconnected(() => {
      this.done = {};
      this.lines.page("reply", {});
    });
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

  async claim(id, patient = false) {
    const claimed = await (await this.presence).claim(id, patient);
    if (claimed) this.id = id;
    return claimed;
  }

  // A tab gets its own work back, a duplicate gets a copy, and a new tab gets that of the last one closed.
  // The work of a tab that may be frozen stays its own, and is copied only if no closed tab has any.
  async find({ keep, days }) {
    const own = this.note?.id;
    if (own && !this.id) await this.claim(own, true);
    const all = await records();
    const stateOf = await (await this.presence).states();
    const recent = (time) => Date.now() - time < days * DAY_MS;
    const expired = ({ id, time }) => !recent(time) && (stateOf(id) !== "open" || (id === this.id && !this.greeted));
    const kept = keep ? all.filter((record) => !expired(record)) : [];
    const record = this.note ? kept.find(({ id }) => id === own) : await this.adopt(kept, stateOf);
    const members = {};
    await transaction(async (store) => {
      for (const { id } of all.filter(expired)) store.delete(everythingOf(id));
      for (const name of record ? await namesOf(store, record.id) : [])
        members[name] = await result(store.get([record.id, name])).catch(() => null);
    });
    return { ...record, members };
  }

  async adopt(kept, stateOf) {
    for (const record of kept) if (stateOf(record.id) === "closed" && (await this.claim(record.id))) return record;
    return kept.find(({ id }) => stateOf(id) === "silent");
  }

  async greet(request) {
    const found = await this.find(request).catch(() => ({}));
    if (!this.id) await this.claim(newId());
    this.greeted = true;
    this.remember(this.note ?? { label: found.label, whole: found.whole });
    const { label, root = found.root, names = [], listing } = this.note;
    const members = { ...found.members, ...(listing && { [root]: listing }) };
    // Failing the latest work, the last that the store has in full.
    const whole = this.note.whole && names.every((name) => name in members);
    const work = { label, whole, members, root: whole ? root : found.root };
    this.lines.page("reply", { visit: request.visit, found: work });
  }

  // Returns the names that the store then holds. Without a `root`, it notes only that the work is not kept.
  async write(store, { label, root, names, members }) {
    const record = await result(store.get([this.id, ""]));
    const held = await namesOf(store, this.id);
    const whole = Boolean(root) && names.every((name) => name in members || held.includes(name));
    const stamp = { label, whole, time: Date.now() };
    if (!label.length) store.delete(everythingOf(this.id));
    else store.put(whole ? { ...stamp, root } : { ...record, ...stamp }, [this.id, ""]);
    if (!whole) return held;
    for (const name of held) if (!names.includes(name)) store.delete([this.id, name]);
    for (const name in members) store.put(members[name], [this.id, name]);
    return names;
  }

  async save(letter) {
    const { visit, keep, label, root, names } = letter;
    // Most runs, such as those of a slider, change nothing that is kept.
    const state = `${visit} ${root} ${label} ${Math.floor(Date.now() / RENEW_MS)}`;
    if (state === this.saved) return this.show(letter, Boolean(root));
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
    if (root && !whole) this.lines.page("reply", { visit, held, problem });
    this.show(letter, whole);
  }

  // The page's mark names the work only while the store holds the latest of it.
  show({ root, label }, whole) {
    document.documentElement.dataset.kept = whole && root === this.note.root ? label.join("; ") : "";
  }

  // Other open tabs keep their work. That of closed ones goes too, or the next tab would bring it back.
  async erase() {
    const stateOf = await (await this.presence).states();
    try {
      const closed = (await records()).filter(({ id }) => id === this.id || stateOf(id) === "closed");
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
  tab.lines[data.line] = setTriggerValue;
  // Streamlit may call again with a message that has been dealt with. A greeting comes with every run.
  const mark = `${data.visit} ${data.step === "greet" ? `greet ${data.attempt}` : data.turn}`;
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
