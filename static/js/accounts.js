// A blank origin or CTI means the account's own. As an account is typed, the blank choice's label shows that value.

document.addEventListener("input", async ({ target }) => {
  if (!target.name?.endsWith("account")) return;
  showDefaults(target);
  if (!target.list?.dataset.matchesAt) return;
  await fetchMatches(target);
  showDefaults(target);
});

// A long list of accounts is not in the page.
async function fetchMatches(input) {
  const typed = input.value;
  const address = `${input.list.dataset.matchesAt}&${new URLSearchParams({ q: typed })}`;
  // Without a connection the clerk can still type the account in full.
  const answer = await fetch(address, { redirect: "error" }).catch(() => null);
  const options = answer?.ok ? await answer.text() : null;
  if (options !== null && input.value === typed && input.list) input.list.innerHTML = options;
}

function showDefaults(target) {
  const typed = target.value.trim().toLowerCase();
  const isNew = typed !== target.defaultValue.toLowerCase();
  const known = [...(target.list?.options ?? [])].find((each) => each.value.toLowerCase() === typed);
  for (const name of ["origin", "cti"]) {
    const select = target.form?.elements[target.name.replace(/account$/, name)];
    if (select?.options?.[0].value !== "") continue;
    const blank = select.options[0];
    const listed = known && [...select.options].find((each) => each.value === known.dataset[name]);
    blank.dataset.atFirst ??= blank.text;
    if (!isNew) blank.text = blank.dataset.atFirst;
    else blank.text = listed ? `${listed.text.split(" ·")[0]} (listed)` : (select.dataset.otherwise ?? blank.dataset.atFirst);
  }
}
