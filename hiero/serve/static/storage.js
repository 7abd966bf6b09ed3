// What this browser keeps: edits that the server has not got, the text in the box, and the key.

const PREFIX = `hiero-mt ${location.pathname} `;

export const stored = {
  /** False once the browser has refused to keep something. */
  works: true,

  get(name) {
    try {
      return JSON.parse(localStorage.getItem(PREFIX + name));
    } catch {
      return null;
    }
  },

  /** The value null deletes. */
  set(name, value) {
    try {
      if (value === null) localStorage.removeItem(PREFIX + name);
      else localStorage.setItem(PREFIX + name, JSON.stringify(value));
    } catch {
      this.works = false;
    }
  },

  /** List the values whose names begin so. */
  all(start) {
    try {
      const names = Object.keys(localStorage).filter((name) => name.startsWith(PREFIX + start));
      return names.map((name) => this.get(name.slice(PREFIX.length))).filter(Boolean);
    } catch {
      return [];
    }
  },
};

export function randomName() {
  const bytes = crypto.getRandomValues(new Uint8Array(12));
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
