// Shortcuts. A control offers one by its data-key attribute.
import { selectNothing, toggleEverything } from "./selection.js";

function move(step) {
  const rows = [...document.querySelectorAll("[data-row]")];
  const current = document.activeElement.closest("[data-row]") ?? document.querySelector("[data-row].open");
  const next = rows[current ? rows.indexOf(current) + step : 0] ?? current;
  next?.querySelector("a").focus();
}

const ANSWERS = ["c", "r", "o"];

function press(key) {
  // A claim, reject or note goes to the selection if there is one, and otherwise to what is open.
  const selection = ANSWERS.includes(key) ? document.querySelector("#selection:not([hidden])") : null;
  const offers = (each) => each.dataset.key === key && !each.closest("[hidden]");
  const control = [...(selection ?? document).querySelectorAll("[data-key]")].find(offers);
  // With the cursor on another row, the clerk means that row: open it, and act on nothing unseen.
  const row = document.activeElement.closest("[data-row]:not(.open)");
  if (row && !selection && ANSWERS.includes(key)) row.querySelector("a").click();
  else if (!control) return key === "Escape" && selectNothing();
  else if (control.matches("input")) control.focus();
  else control.click();
  return true;
}

document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || event.defaultPrevented) return;
  if (document.querySelector("dialog[open]")) return;
  if (event.target.matches("input:not([type=checkbox], [type=radio]), select, textarea")) {
    if (event.key === "Escape") event.target.blur();
    return;
  }
  // A stray letter must not lead away from a half-filled ticket.
  if (event.target.closest("#ticket") && !(event.key === "Escape" && event.target.closest(".confirmation"))) return;

  if (event.key === "j" || event.key === "k") move(event.key === "j" ? 1 : -1);
  // On a row's checkbox, Enter would send the selection's form by its first button.
  else if (event.key === "Enter" && event.target.matches("[form=selection], #everything")) {
    event.target.closest("[data-row]")?.querySelector("a").click();
  } else if (event.key === "x") event.target.closest("[data-row]")?.querySelector("[type=checkbox]")?.click();
  else if (event.repeat || !(event.key === "a" ? toggleEverything() : press(event.key))) return;
  event.preventDefault();
});
