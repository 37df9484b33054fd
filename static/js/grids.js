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
  // What fits no choice is kept as one, so that the server refuses it by name.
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

document.addEventListener("paste", (event) => {
  const cell = event.target.closest?.("[data-grid] td");
  const text = event.clipboardData.getData("text/plain").replace(/\s+$/, "");
  if (!cell || !/[\t\n\r]/.test(text)) return;
  event.preventDefault();

  const lines = text.split(/\r\n|\r|\n/).filter((line) => line.trim());
  const rows = lines.map((line) => line.split("\t").map((value) => value.trim().replace(/^"(.*)"$/, "$1")));
  // A first row of several cells without a digit is the sheet's header.
  if (rows[0].length > 2 && !/\d/.test(lines[0])) rows.shift();

  const grid = cell.closest("[data-grid]");
  let row = cell.parentElement;
  for (const values of rows) {
    row ??= addRow(grid);
    for (const error of row.querySelectorAll(".errorlist")) error.remove();
    let inputs = [...row.querySelectorAll("input, select")].slice(cell.cellIndex);
    // Two columns from the firm on are a firm and its size.
    if (values.length === 2 && inputs[0].name.endsWith("firm")) inputs = [inputs[0], inputs[2]];
    inputs.slice(0, values.length).forEach((input, place) => fill(input, values[place]));
    row = row.nextElementSibling;
  }
  event.target.dispatchEvent(new Event("input", { bubbles: true }));
});
