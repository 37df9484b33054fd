// A list's selection: the ticked rows, or all that match its filter but the unticked. It outlives refreshes, and
// spans the pages of one list and filter.

const bar = document.getElementById("selection");
const everything = document.getElementById("everything");
const boxes = () => [...document.querySelectorAll("[data-row] [type=checkbox]")];
const grouped = (number) => number.toLocaleString("en-US");

const query = new URLSearchParams(location.search);
const page = `${query.get("sort")} ${query.get("page") ?? 1}`;
for (const name of ["page", "sort", "open", "message"]) query.delete(name);
const list = `${document.body.dataset.user} ${location.pathname}?${query}`;

// Leaving the list ends the selection, unless it is for a confirmation, from which the clerk may go back.
const left = JSON.parse(sessionStorage.selection ?? "{}");
const resumed = bar && left.list === list ? left : {};
if (bar || !left.confirming) sessionStorage.removeItem("selection");
if (everything) everything.checked = Boolean(resumed.everything);
// The rows that differ from the rest: ticked, or with everything selected, unticked. Each has its data as last seen.
const toggled = new Map(resumed.ticks);
const isAll = () => Boolean(everything?.checked);
const seen = (box) => ({ ...box.dataset, name: box.name, page });

function write(selector, text) {
  for (const each of bar.querySelectorAll(selector)) each.textContent = text;
}

/** Unticks a row that has left its page, or can no longer be ticked. */
function dropStaleTicks() {
  const rows = new Map([...document.querySelectorAll("[data-row]")].map((row) => [row.dataset.row, row]));
  const isOnlyPage = !document.querySelector(".pages");
  for (const [key, tick] of toggled) {
    const box = rows.get(key)?.querySelector("[type=checkbox]");
    if (box) toggled.set(key, seen(box));
    else if (rows.has(key) || tick.page === page || isOnlyPage) toggled.delete(key);
  }
}

/** Adds hidden inputs for what the checkboxes cannot send: other pages' ticks, or the rows left out of everything. */
function carry(ticks) {
  for (const input of bar.querySelectorAll(".carried")) input.remove();
  for (const [value, tick] of ticks) {
    const name = isAll() ? "except" : tick.name;
    bar.append(Object.assign(document.createElement("input"), { type: "hidden", className: "carried", name, value }));
  }
}

function redraw() {
  if (!bar) return;
  if (!isAll()) dropStaleTicks();
  for (const box of boxes()) box.checked = toggled.has(box.value) !== isAll();
  const all = document.getElementById("select-all");
  const here = boxes().filter((box) => box.checked);
  const elsewhere = isAll() ? [] : [...toggled].filter(([, tick]) => tick.page !== page);
  const chosen = isAll() ? here.map(seen) : [...toggled.values()];
  const matching = Number(all?.dataset.matching ?? 0);
  const count = isAll() ? matching - toggled.size : chosen.length;
  const lots = isAll() ? 0 : chosen.reduce((sum, tick) => sum + Number(tick.lots ?? 0), 0);
  carry(isAll() ? toggled : elsewhere);
  bar.hidden = count <= 0 && here.length === 0;
  if (all) all.checked = here.length > 0 && here.length === boxes().length;
  const away = elsewhere.length ? `, ${grouped(elsewhere.length)} on other pages` : "";
  write("[data-selected]", `${grouped(count)} selected${away}`);
  write("[data-selected-lots]", lots ? `${grouped(lots)} lot${lots > 1 ? "s" : ""}` : "");
  if (!everything) return;

  write("[data-matching]", grouped(matching));
  bar.querySelector("[data-everything]").hidden = !isAll() && matching <= chosen.length;
  const verbs = new Set(chosen.flatMap((tick) => tick.verbs.split(" ")));
  for (const control of bar.querySelectorAll("[data-verb]")) {
    control.hidden = !verbs.has(control.dataset.verb) || (isAll() && "tickedOnly" in control.dataset);
  }
  for (const menu of bar.querySelectorAll(".menu")) menu.hidden = !menu.querySelector("[data-verb]:not([hidden])");
}

function select(changed, on) {
  for (const box of changed) {
    if (on === isAll()) toggled.delete(box.value);
    else toggled.set(box.value, seen(box));
  }
  redraw();
  document.getElementById("selected-fills")?.dispatchEvent(new Event("selected"));
}

/** Forgets the other pages, and selects this one or nothing. */
function startOver(on, { andTheRest = false } = {}) {
  if (everything) everything.checked = andTheRest;
  toggled.clear();
  select(boxes(), on);
  return true;
}

/** Selects all that match, or if that is so already, nothing. False where there is nothing to select. */
export function toggleEverything() {
  const on = everything ? !isAll() : boxes().some((box) => !box.checked);
  return Boolean(bar) && boxes().length > 0 && startOver(on, { andTheRest: on });
}

export const selectNothing = () => Boolean(bar) && !bar.hidden && startOver(false);

let anchor;

document.addEventListener("click", ({ target, shiftKey }) => {
  if (target.matches("[data-select-nothing]")) selectNothing();
  const all = boxes();
  if (!all.includes(target)) return;
  const [from, to] = [all.findIndex((box) => box.value === anchor), all.indexOf(target)];
  anchor = target.value;
  select(shiftKey && from >= 0 ? all.slice(Math.min(from, to), Math.max(from, to) + 1) : [target], target.checked);
});

document.addEventListener("change", ({ target }) => {
  if (target === everything) startOver(true, { andTheRest: target.checked });
  else if (target.id !== "select-all") return;
  else if (isAll() && !target.checked) startOver(false);
  else select(boxes(), target.checked);
});

// The form that was posted, if that is how the page is being left.
let posted;

document.addEventListener("submit", ({ target, defaultPrevented }) => {
  if (defaultPrevented || target.method !== "post") return;
  posted = target;
  sessionStorage.removeItem("selection");
});

addEventListener("pagehide", () => {
  const confirming = Boolean(everything) && posted === bar;
  if (!bar || bar.hidden || (posted && !confirming)) return;
  sessionStorage.selection = JSON.stringify({ list, confirming, everything: isAll(), ticks: [...toggled] });
});

document.addEventListener("htmx:afterSwap", redraw);
document.addEventListener("htmx:afterSettle", redraw);
// On Back, the browser restores the checkboxes itself, so redraw after it has.
addEventListener("pageshow", () => (bar && !bar.hidden ? select([]) : redraw()));
redraw();
