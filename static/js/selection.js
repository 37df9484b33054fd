// A list's selection: the ticked rows, or all that match its filter. It outlives the list's refreshes.

const bar = document.getElementById("selection");
const everything = document.getElementById("everything");
const boxes = () => [...document.querySelectorAll("[data-row] [type=checkbox]")];
const ticked = () => boxes().filter((box) => box.checked);
const selected = new Set(ticked().map((box) => box.id));
const grouped = (number) => number.toLocaleString("en-US");

function redraw() {
  if (!bar) return;
  for (const box of boxes()) box.checked = Boolean(everything?.checked) || selected.has(box.id);
  const all = document.getElementById("select-all");
  const chosen = ticked();
  const matching = Number(all?.dataset.matching ?? 0);
  bar.hidden = chosen.length === 0;
  if (all) all.checked = chosen.length > 0 && chosen.length === boxes().length;
  bar.querySelector("[data-selected]").textContent = `${grouped(everything?.checked ? matching : chosen.length)} selected`;
  if (!everything) return;

  const lots = everything.checked ? 0n : chosen.reduce((sum, box) => sum + BigInt(box.dataset.lots), 0n);
  bar.querySelector("[data-selected-lots]").textContent = lots ? `${grouped(lots)} lot${lots > 1 ? "s" : ""}` : "";
  bar.querySelector("[data-matching]").textContent = grouped(matching);
  bar.querySelector("[data-everything]").hidden = !everything.checked && matching <= chosen.length;
  const verbs = new Set(chosen.flatMap((box) => box.dataset.verbs.split(" ")));
  for (const control of bar.querySelectorAll("[data-verb]")) {
    control.hidden = !verbs.has(control.dataset.verb) || (everything.checked && "tickedOnly" in control.dataset);
  }
  bar.querySelector(".menu").hidden = !bar.querySelector(".menu [data-verb]:not([hidden])");
}

function select(changed, on) {
  for (const box of changed) selected[on ? "add" : "delete"](box.id);
  redraw();
  document.getElementById("selected-fills")?.dispatchEvent(new Event("selected"));
}

/** Selects all that match, or if that is so already, nothing. False where there is nothing to select. */
export function toggleEverything() {
  if (!bar || !boxes().length) return false;
  const on = everything ? !everything.checked : ticked().length < boxes().length;
  if (everything) everything.checked = on;
  select(boxes(), on);
  return true;
}

export function selectNothing() {
  if (!bar || bar.hidden) return false;
  if (everything) everything.checked = false;
  select(boxes(), false);
  return true;
}

let anchor;

document.addEventListener("click", ({ target, shiftKey }) => {
  const all = boxes();
  if (!all.includes(target)) return;
  const [from, to] = [all.findIndex((box) => box.id === anchor), all.indexOf(target)];
  const range = shiftKey && from >= 0 ? all.slice(Math.min(from, to), Math.max(from, to) + 1) : [target];
  if (everything) everything.checked = false;
  anchor = target.id;
  select(range, target.checked);
});

document.addEventListener("change", ({ target }) => {
  if (target !== everything && target.id !== "select-all") return;
  if (everything && target !== everything) everything.checked = false;
  select(boxes(), target === everything || target.checked);
});

document.addEventListener("htmx:afterSwap", redraw);
document.addEventListener("htmx:afterSettle", redraw);
redraw();
