// Another house has other contracts, firms and inputs, so its ticket is loaded afresh, keeping what was typed.

const ticket = document.getElementById("ticket");
const inputsNamed = (name) => [...ticket.elements].filter((input) => input.name === name);
const firms = () => [...(document.getElementById("firms")?.options ?? [])];
const isFirm = (input) => input.getAttribute("list") === "firms";

function isFilled(input) {
  if (input.matches("[type=checkbox], [type=radio]")) return input.checked;
  if (input.name === "trade_date") return input.value !== ticket.dataset.today;
  return Boolean(input.value);
}

function entryOf(input) {
  // A firm's code belongs to its house. At the other, the same code may be another firm's.
  const firm = isFirm(input) && firms().find((each) => each.value === input.value.trim().toUpperCase().padStart(3, "0"));
  return {
    name: input.name,
    value: input.value,
    firm: firm?.text,
    // A select's first option is the house's default, so losing it needs no notice.
    isDefault: input.selectedIndex === 0 && input.options[0].defaultSelected,
    label: input.labels[0]?.textContent.trim() ?? input.name,
    shown: input.selectedOptions?.[0].text ?? firm?.text ?? (input.checked ? "" : input.value),
  };
}

/** A grid may have had more rows than it opens with. */
function addRowsFor(name) {
  const [, prefix, row] = name.match(/^(\w+)-(\d+)-/) ?? [];
  const [total] = inputsNamed(`${prefix}-TOTAL_FORMS`);
  const missing = total ? Number(row) + 1 - Number(total.value) : 0;
  for (let added = 0; added < missing; added++) total.closest("[data-grid]").querySelector("[data-add-row]").click();
}

/** Puts a typed value back. Returns false if this house has no such input, choice or firm. */
function restore({ name, value, firm }) {
  addRowsFor(name);
  const [input, ...others] = inputsNamed(name);
  const wanted = firm ? firms().find((each) => each.text === firm)?.value : value;
  if (!input || wanted === undefined) return false;
  if (input.options && ![...input.options].some((each) => each.value === wanted)) return false;
  if (!input.matches("[type=checkbox], [type=radio]")) input.value = wanted;
  else for (const each of [input, ...others]) each.checked = each.value === wanted;
  return true;
}

ticket.addEventListener("change", ({ target }) => {
  // A member's name starts with its house.
  if (target.name !== "member" || target.selectedOptions[0].text.startsWith(ticket.dataset.atHouse)) return;
  const typed = [...ticket.querySelectorAll(":is(input, select)[name]:not([type=hidden], [name=member])")];
  const address = new URL(`?member=${target.value}`, location).href;
  sessionStorage.ticket = JSON.stringify({ address, entries: typed.filter(isFilled).map(entryOf) });
  // A preview sent now would be of the other house's ticket, and not fit this page.
  document.addEventListener("htmx:beforeRequest", (event) => event.preventDefault());
  location.replace(address);
});

const carried = JSON.parse(sessionStorage.ticket ?? "{}");
sessionStorage.removeItem("ticket");
if (carried.address === location.href) {
  const lost = carried.entries.filter((entry) => !restore(entry) && !entry.isDefault);
  const named = lost.map(({ label, shown }) => (shown ? `${label} “${shown}”` : label));
  const notice = document.getElementById("not-carried");
  notice.textContent = `${ticket.dataset.atHouse} has no place for: ${named.join(", ")}. The rest is as you typed it.`;
  notice.hidden = lost.length === 0;
}
