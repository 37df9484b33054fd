// Rows open on a click, and the clerk keeps their place through refreshes and actions.

function redraw() {
  const open = document.getElementById("panel")?.dataset.open;
  for (const row of document.querySelectorAll("[data-row]")) row.classList.toggle("open", row.dataset.row === open);
}

document.addEventListener("click", ({ target }) => {
  const link = target.closest("[data-row]")?.querySelector("a");
  if (link && !target.closest("a, .tick") && getSelection().isCollapsed) {
    link.focus();
    link.click();
  }
});

// A poll asks for the address that is in the bar now, which opening a row has changed.
document.addEventListener("htmx:configRequest", ({ target, detail }) => {
  if (target.id === "poll") detail.path = location.pathname + location.search;
});

// An action reloads the page. The clerk comes back to the same place, with the cursor on the next row.
const main = document.getElementById("main");
const rows = () => [...document.querySelectorAll("[data-row]")];

document.addEventListener("htmx:beforeOnLoad", ({ detail: { xhr } }) => {
  if (!xhr.getResponseHeader("HX-Redirect")) return;
  const row = rows().findIndex((each) => each.matches(".open"));
  sessionStorage.place = JSON.stringify({ address: location.href, scroll: main.scrollTop, row });
});

const place = JSON.parse(sessionStorage.place ?? "{}");
sessionStorage.removeItem("place");
if (place.address === location.href) {
  main.scrollTop = place.scroll;
  (rows()[place.row] ?? rows().at(-1))?.querySelector("a").focus({ preventScroll: true });
}

document.addEventListener("htmx:afterSwap", redraw);
document.addEventListener("htmx:afterSettle", redraw);
redraw();
