"use strict";

const learns = document.querySelector("main").dataset.learns === "true";
const rows = [...document.querySelectorAll("#sentences > li")];

async function post(route, body) {
  const headers = { "Content-Type": "application/json" };
  const response = await fetch(route, { method: "POST", headers, body: JSON.stringify(body) });
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

function say(row, text, isError = false) {
  const status = row.querySelector(".status");
  status.textContent = text;
  status.classList.toggle("error", isError);
}

function close(details) {
  details.open = false;
  details.querySelector("summary").focus();
}

async function correct(row) {
  const text = row.querySelector("textarea").value.replace(/\s*\n\s*/g, " ").trim();
  row.querySelector(".target").textContent = text;
  document.getElementById("result").value = rows
    .map((one) => one.dataset.before + one.querySelector(".target").textContent)
    .join("");
  close(row.querySelector(".correction"));
  if (!learns) return say(row, "Corrected on this page");
  try {
    const answer = await post("suggest", { q: row.querySelector(".source").textContent, s: text });
    say(row, `Learnt as lesson ${answer.lesson}`);
  } catch (error) {
    say(row, `Not learnt: ${error.message}`, true);
  }
}

// One at a time, since the parts of a derivation have ids.
async function showDerivation(row, details) {
  document.getElementById("linked").replaceChildren();
  for (const other of document.querySelectorAll(".derivation")) {
    other.open = other === details;
    other.querySelector("div").replaceChildren();
  }
  try {
    const answer = await post("explain", { q: row.querySelector(".source").textContent });
    if (details.open) details.querySelector("div").innerHTML = answer.html; // the server escapes it
  } catch (error) {
    details.querySelector("div").textContent = `No derivation: ${error.message}`;
  }
}

document.getElementById("q").addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) event.target.form.requestSubmit();
});

for (const row of rows) {
  const [correction, derivation] = row.querySelectorAll("details");
  const field = row.querySelector("textarea");
  correction.addEventListener("toggle", () => correction.open && field.focus());
  derivation.addEventListener("toggle", () => derivation.open && showDerivation(row, derivation));
  field.form.addEventListener("submit", (event) => {
    event.preventDefault();
    correct(row);
  });
  field.addEventListener("keydown", (event) => {
    if (event.isComposing) return; // an input method uses these keys itself
    if (event.key === "Escape") close(correction);
    if (event.key === "Enter") {
      event.preventDefault();
      field.form.requestSubmit();
    }
  });
}
