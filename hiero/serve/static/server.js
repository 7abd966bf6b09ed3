// Asking the server. A request ends in an answer, in a `Refusal`, or in `NoAnswer`.

import { stored } from "./storage.js";

export class NoAnswer extends Error {}

export class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }

  /** Whether the same request may succeed later. */
  get isPassing() {
    return this.status >= 500 || this.status === 429;
  }
}

export const QUICK = 4000; // milliseconds: after these, a server that is there counts as frozen
const SLOW = 300000;

async function send(path, { method = "GET", json, body, patience = SLOW }, read) {
  const headers = json ? { "Content-Type": "application/json" } : {};
  const key = stored.get("key");
  if (key) headers.Authorization = `Bearer ${key}`;
  const options = { method, headers, body: json ? JSON.stringify(json) : body };
  let response, answer;
  try {
    response = await fetch(`workbench/${path}`, {
      ...options,
      signal: AbortSignal.timeout(patience),
    });
    if (response.ok) return await read(response);
    answer = await response.json().catch(() => ({}));
  } catch {
    throw new NoAnswer("The server does not answer.");
  }
  throw new Refusal(response.status, answer.error ?? `The server says ${response.status}.`);
}

export const ask = (path, options = {}) => send(path, options, (response) => response.json());

export const fetchFile = (path) => send(path, {}, (response) => response.blob());
