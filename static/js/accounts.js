// A blank origin or CTI is left to the account. While an account is typed, the blank choice says what that comes to.

document.addEventListener("input", ({ target }) => {
  if (target.list?.id !== "accounts") return;
  const typed = target.value.trim().toLowerCase();
  const known = [...target.list.options].find((each) => each.value.toLowerCase() === typed);
  const isNew = known && typed !== target.defaultValue.toLowerCase();
  for (const name of ["origin", "cti"]) {
    const select = target.form.elements[target.name.replace(/account$/, name)];
    if (select?.options?.[0].value !== "") continue;
    const blank = select.options[0];
    const listed = isNew && [...select.options].find((each) => each.value === known.dataset[name]);
    blank.dataset.usual ??= blank.text;
    blank.text = listed ? `${listed.text.split(" ·")[0]} (listed)` : blank.dataset.usual;
  }
});
