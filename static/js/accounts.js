// A blank origin or CTI means the account's own. As an account is typed, the blank choice's label shows that value.

document.addEventListener("input", ({ target }) => {
  if (!target.name?.endsWith("account")) return;
  const typed = target.value.trim().toLowerCase();
  const isNew = typed !== target.defaultValue.toLowerCase();
  const known = [...(target.list?.options ?? [])].find((each) => each.value.toLowerCase() === typed);
  for (const name of ["origin", "cti"]) {
    const select = target.form.elements[target.name.replace(/account$/, name)];
    if (select?.options?.[0].value !== "") continue;
    const blank = select.options[0];
    const listed = known && [...select.options].find((each) => each.value === known.dataset[name]);
    blank.dataset.atFirst ??= blank.text;
    if (!isNew) blank.text = blank.dataset.atFirst;
    else blank.text = listed ? `${listed.text.split(" ·")[0]} (listed)` : (select.dataset.otherwise ?? blank.dataset.atFirst);
  }
});
