// Which ids belong to a tab that is open. A tab that the browser has frozen runs no script, and cannot be
// asked. So each holds a lock on its id, which only the end of the tab releases.

// After a refresh, the page before may hold its lock a moment longer.
const RELEASE_MS = 2_000;
const BEAT_MS = 20_000;
// A hidden tab's timers may fire only once a minute.
const FRESH_MS = 150_000;

class Locks {
  constructor(place) {
    this.prefix = `${place} open `;
  }

  // Says whether the id is now this tab's. With `patient`, it waits for a page that is just leaving.
  claim(id, patient) {
    const options = patient ? { signal: AbortSignal.timeout(RELEASE_MS) } : { ifAvailable: true };
    return new Promise((resolve) => {
      const hold = (lock) => {
        resolve(Boolean(lock));
        return lock && new Promise(() => {});
      };
      navigator.locks.request(this.prefix + id, options, hold).catch(() => resolve(false));
    });
  }

  // Gives "open" or "closed" for any id.
  async states() {
    const held = new Set((await navigator.locks.query()).held.map(({ name }) => name));
    return (id) => (held.has(this.prefix + id) ? "open" : "closed");
  }
}

// A page on plain HTTP has no locks, except on localhost. There a tab leaves a mark, renews it while it runs,
// and removes it on closing. A mark that is not renewed is "silent": its tab is frozen, or has crashed.
class Marks {
  constructor(place) {
    this.prefix = `${place} tab `;
    addEventListener("pagehide", () => this.id && this.use((marks) => marks.removeItem(this.prefix + this.id)));
    addEventListener("pageshow", () => this.renew());
    setInterval(() => this.renew(), BEAT_MS);
  }

  use(action) {
    try {
      return action(localStorage);
    } catch {} // A browser that refuses marks refuses the work too.
  }

  renew() {
    if (this.id) this.use((marks) => marks.setItem(this.prefix + this.id, Date.now()));
  }

  // A `patient` tab had this id before, so a silent mark is from its own crash.
  async claim(id, patient) {
    const state = (await this.states())(id);
    if (state === "open" || (state === "silent" && !patient)) return false;
    if (this.id) this.use((marks) => marks.removeItem(this.prefix + this.id));
    this.id = id;
    this.renew();
    return true;
  }

  async states() {
    return (id) => {
      const time = this.use((marks) => marks.getItem(this.prefix + id));
      if (!time) return "closed";
      return Date.now() - time < FRESH_MS ? "open" : "silent";
    };
  }
}

async function presenceAt(place) {
  try {
    await navigator.locks.query();
    return new Locks(place);
  } catch {
    return new Marks(place);
  }
}
