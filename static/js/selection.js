// A list's selection: the ticked rows, or all that match its filter but the unticked. It outlives refreshes.

const bar = document.getElementById("selection");
const everything = document.getElementById("everything");
const boxes = () => [...document.querySelectorAll("[data-row] [type=checkbox]")];
const ticked = () => boxes().filter((box) => box.checked);
const grouped = (number) => number.toLocaleString("en-US");

// Going back from a confirmation finds the selection as it was. Confirming ends it.
const left = JSON.parse(sessionStorage.selection ?? "{}");
const resumed = bar && left.address === location.href ? left : {};
if (bar) sessionStorage.removeItem("selection");
if (everything) everything.checked = Boolean(resumed.everything);
// The rows that are ticked, or with everything selected, those that are not.
const singled = new Set(resumed.singled);
const isAll = () => Boolean(everything?.checked);

function write(selector, text) {
  for (const each of bar.querySelectorAll(selector)) each.textContent = text;
}

function redraw() {
  if (!bar) return;
  for (const box of boxes()) box.checked = singled.has(box.value) !== isAll();
  const all = document.getElementById("select-all");
  const chosen = ticked();
  const matching = Number(all?.dataset.matching ?? 0);
  const lots = isAll() ? 0 : chosen.reduce((sum, box) => sum + Number(box.dataset.lots ?? 0), 0);
  bar.hidden = chosen.length === 0;
  if (all) all.checked = chosen.length > 0 && chosen.length === boxes().length;
  write("[data-selected]", `${grouped(isAll() ? matching - singled.size : chosen.length)} selected`);
  write("[data-selected-lots]", lots ? `${grouped(lots)} lot${lots > 1 ? "s" : ""}` : "");
  if (!everything) return;

  write("[data-matching]", grouped(matching));
  bar.querySelector("[data-everything]").hidden = !isAll() && matching <= chosen.length;
  const verbs = new Set(chosen.flatMap((box) => box.dataset.verbs.split(" ")));
  for (const control of bar.querySelectorAll("[data-verb]")) {
    control.hidden = !verbs.has(control.dataset.verb) || (isAll() && "tickedOnly" in control.dataset);
  }
  bar.querySelector(".menu").hidden = !bar.querySelector(".menu [data-verb]:not([hidden])");
}

function select(changed, on) {
  for (const box of changed) singled[on === isAll() ? "delete" : "add"](box.value);
  redraw();
  document.getElementById("selected-fills")?.dispatchEvent(new Event("selected"));
}

function selectPage(on, { andTheRest = false } = {}) {
  if (everything) everything.checked = andTheRest;
  singled.clear();
  select(boxes(), on);
  return true;
}

/** Selects all that match, or if that is so already, nothing. False where there is nothing to select. */
export function toggleEverything() {
  const on = everything ? !isAll() : ticked().length < boxes().length;
  return Boolean(bar) && boxes().length > 0 && selectPage(on, { andTheRest: on });
}

export const selectNothing = () => Boolean(bar) && !bar.hidden && selectPage(false);

let anchor;

document.addEventListener("click", ({ target, shiftKey }) => {
  const all = boxes();
  if (!all.includes(target)) return;
  const [from, to] = [all.findIndex((box) => box.value === anchor), all.indexOf(target)];
  anchor = target.value;
  select(shiftKey && from >= 0 ? all.slice(Math.min(from, to), Math.max(from, to) + 1) : [target], target.checked);
});

document.addEventListener("change", ({ target }) => {
  if (target === everything) selectPage(true, { andTheRest: target.checked });
  else if (target.id === "select-all") selectPage(target.checked);
});

bar?.addEventListener("formdata", ({ formData }) => {
  for (const key of isAll() ? singled : []) formData.append("except", key);
});

document.addEventListener("submit", ({ target }) => {
  sessionStorage.removeItem("selection");
  if (target !== bar || !everything) return;
  sessionStorage.selection = JSON.stringify({ address: location.href, everything: isAll(), singled: [...singled] });
});

document.addEventListener("htmx:afterSwap", redraw);
document.addEventListener("htmx:afterSettle", redraw);
// After the browser has put back its own idea of what was ticked.
addEventListener("pageshow", redraw);
redraw();
