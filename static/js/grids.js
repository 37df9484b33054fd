// Grids grow by a button, and take rows pasted from a spreadsheet.

function addRow(grid) {
  const total = grid.querySelector("[name$=TOTAL_FORMS]");
  const row = grid.querySelector("template").innerHTML.replaceAll("__prefix__", total.value++);
  grid.querySelector("tbody").insertAdjacentHTML("beforeend", row);
  return grid.querySelector("tbody").lastElementChild;
}

function fill(input, text) {
  input.removeAttribute("aria-invalid");
  if (!input.options) return (input.value = text);
  const typed = text.toLowerCase();
  const fits = (option) => option.value && (option.value === typed || option.text.toLowerCase().startsWith(typed));
  const option = typed ? [...input.options].find(fits) : input.options[0];
  // A text that matches no option is added as one, so that the server can quote it in its error.
  if (!option) input.add(new Option(text, text));
  input.value = option ? option.value : text;
}

document.addEventListener("click", ({ target }) => {
  if (target.matches("[data-add-row]")) addRow(target.closest("[data-grid]")).querySelector("input").focus();
});

document.addEventListener("change", ({ target }) => {
  if (!target.matches("[data-schemes]") || !target.value) return;
  const grid = target.closest("[data-grid]");
  const rows = JSON.parse(document.getElementById(target.value).textContent);
  while (grid.querySelector("tbody").rows.length < rows.length) addRow(grid);
  for (const row of grid.querySelector("tbody").rows) {
    for (const error of row.querySelectorAll(".errorlist")) error.remove();
    row.querySelectorAll("input, select").forEach((input, place) => fill(input, rows[row.sectionRowIndex]?.[place] ?? ""));
  }
  target.dispatchEvent(new Event("input", { bubbles: true }));
});

// Enter in a scheme's name saves the scheme. It must not send the allocation.
document.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || event.target.name !== "scheme_name") return;
  event.preventDefault();
  event.target.nextElementSibling.click();
});

// What spreadsheets call the grids' columns.
const TITLES = {
  account: /^(their |claiming |client |customer )?(account|acct|a\/c)\.?( ?(no|number|id|code|#)\.?)?$/,
  firm: /^(to |claiming |clearing |carrying |give-?up |take-?up )?(firm|member|broker|counterparty)( (no|number|id|code|name)\.?)?$/,
  size: /^(lots|quantity|qty|size|contracts|volume|share|split|alloc(ation)?|percent(age)?|pct|%)\.?( ?(or |in |\()?(%|lots)\)?)?$/,
  origin: /^(their )?(origin|seg(regation)?( code)?)$/,
  cti: /^(their )?cti$/,
  leg: /^(leg's |buyer's )?(contract|side|price)$/,
};

const namesFirm = (text) =>
  [...document.querySelectorAll("#firms option")].some((firm) => firm.text.toLowerCase().startsWith(text.toLowerCase()));
const columnTitled = (title) => Object.keys(TITLES).find((name) => TITLES[name].test(title.toLowerCase()));

document.addEventListener("paste", (event) => {
  const cell = event.target.closest?.("[data-grid] td");
  const text = event.clipboardData.getData("text/plain").replace(/\s+$/, "");
  if (!cell || !/[\t\n\r]/.test(text)) return;
  event.preventDefault();

  const lines = text.split(/\r\n|\r|\n/).filter((line) => line.trim());
  const rows = lines.map((line) => line.split("\t").map((value) => value.trim().replace(/^"(.*)"$/, "$1")));
  const titles = rows[0].map(columnTitled);
  const isNumber = (value = "") => /^[\d.,]+ ?%?$/.test(value);
  // With unknown titles, a first row is still a header if it has only words, and the next row has a number.
  const wordsAboveSizes = rows[0].length > 1 && rows[0].every((value) => value && !/\d/.test(value)) && rows[1]?.some(isNumber);
  const hasHeader = !rows[0].some(isNumber) && (titles.some(Boolean) || (wordsAboveSizes && !namesFirm(rows[0][0])));
  if (hasHeader) rows.shift();

  const grid = cell.closest("[data-grid]");
  let row = cell.parentElement;
  for (const values of rows) {
    row ??= addRow(grid);
    for (const error of row.querySelectorAll(".errorlist")) error.remove();
    let inputs = [...row.querySelectorAll("input, select")].slice(cell.cellIndex);
    // Two columns pasted at the firm are a firm and a size, without an account.
    if (values.length === 2 && inputs[0].name.endsWith("firm")) inputs = [inputs[0], inputs[2]];
    // Where the header names the size and the firm, or in a grid without firms the account, any order will do.
    if (hasHeader && titles.includes(grid.querySelector("th.firm") ? "firm" : "account") && titles.includes("size")) {
      const named = titles.map((name, place) => titles.indexOf(name) === place && row.querySelector(`[name$="-${name}"]`));
      inputs = named.map((input, place) => input || (!named.includes(inputs[place]) && inputs[place]));
    }
    inputs.slice(0, values.length).forEach((input, place) => input && fill(input, values[place]));
    row = row.nextElementSibling;
  }
  event.target.dispatchEvent(new Event("input", { bubbles: true }));
});
