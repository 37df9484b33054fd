// Dialogs, copy buttons, menus, the theme, and the focus and errors of forms.

document.addEventListener("click", async ({ target }) => {
  const opener = target.closest("[data-opens]");
  if (opener) document.getElementById(opener.dataset.opens).showModal();
  target.closest("[data-closes]")?.closest("dialog").close();
  if (!target.closest("input, label")) target.closest(".fills tr")?.querySelector("[type=checkbox]")?.click();
  for (const menu of document.querySelectorAll(".menu[open]")) menu.open = menu.contains(target);

  const copier = target.closest("[data-copy]");
  if (copier) {
    copier.dataset.label ??= copier.textContent;
    try {
      await navigator.clipboard.writeText(copier.dataset.copy);
      copier.textContent = "Copied";
    } catch {
      copier.textContent = "The browser refused";
    }
    setTimeout(() => (copier.textContent = copier.dataset.label), 1500);
  }
});

let view = "xml";

document.addEventListener("change", ({ target }) => {
  if (target.name === "view") view = target.value;
  if (target.matches("[data-submit-on-change] select")) target.form.requestSubmit();
  if (target.name === "theme") {
    document.documentElement.dataset.theme = target.value;
    document.cookie = `theme=${target.value}; path=/; max-age=31536000; samesite=lax`;
  }
});

document.addEventListener("input", ({ target }) => {
  target.closest(".field, .field-cell")?.querySelector(".errorlist")?.remove();
  target.removeAttribute("aria-invalid");
});

function initialise(part) {
  for (const tab of part.querySelectorAll(`[name=view][value=${view}]`)) tab.checked = true;
  part.querySelector("dialog[data-reopen]:not([open])")?.showModal();
  part.querySelector("[aria-invalid=true]")?.focus();
}

// A message that the clerk has unfolded stays as it is when a poll redraws its panel.
document.addEventListener("htmx:oobBeforeSwap", ({ detail: { fragment } }) => {
  if (document.getElementById("shown-message")?.open) fragment.querySelector("#shown-message")?.setAttribute("hx-preserve", "");
});

document.addEventListener("htmx:load", ({ target }) => target !== document.body && initialise(target));
document.querySelector(":is(.ticket, .confirmation) input:not([type=hidden], :disabled), .confirmation button.go")?.focus();
initialise(document);
// A link may lead to an action's dialog, as a break's does.
if (location.hash.startsWith("#ask-")) document.getElementById(location.hash.slice(1))?.showModal();
