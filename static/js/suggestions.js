// The contract box: a list of what the typed words could mean.

for (const combo of document.querySelectorAll("[data-suggest]")) {
  const input = combo.querySelector("input");
  const list = combo.querySelector("[role=listbox]");
  const active = () => list.querySelector("[aria-selected=true]");

  function show(open) {
    list.hidden = !open;
    input.setAttribute("aria-expanded", open);
    input.removeAttribute("aria-activedescendant");
  }

  function pick(option) {
    input.value = option.dataset.value;
    input.dispatchEvent(new Event("input", { bubbles: true }));
    show(false);
  }

  input.addEventListener("input", async ({ isTrusted }) => {
    if (!isTrusted) return;
    const asked = input.value;
    const answer = await fetch(`${combo.dataset.suggest}contract=${encodeURIComponent(asked)}`, { redirect: "manual" });
    const options = answer.ok ? await answer.text() : "";
    if (asked !== input.value) return;
    list.innerHTML = options;
    show(list.children.length > 0 && document.activeElement === input);
  });

  input.addEventListener("keydown", (event) => {
    if (list.hidden) return;
    const options = [...list.children];
    if (event.key === "ArrowDown" || event.key === "ArrowUp") {
      const from = options.indexOf(active());
      const next = event.key === "ArrowDown" ? options[(from + 1) % options.length] : options.at(Math.max(from, 0) - 1);
      for (const option of options) option.setAttribute("aria-selected", option === next);
      input.setAttribute("aria-activedescendant", next.id);
    } else if (event.key === "Enter") pick(active() ?? options[0]);
    else if (event.key === "Escape") show(false);
    else {
      if (event.key === "Tab" && active()) pick(active());
      return;
    }
    event.preventDefault();
  });

  list.addEventListener("mousedown", (event) => {
    event.preventDefault();
    const option = event.target.closest("[role=option]");
    if (option) pick(option);
  });
  input.addEventListener("blur", () => show(false));
}
