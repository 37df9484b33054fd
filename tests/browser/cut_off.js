// The text that a page shows only in part: in a list's box, as an input's placeholder, or behind an ellipsis.
() => {
  const pen = document.createElement("canvas").getContext("2d");
  const ARROW = 18;
  const found = new Set();
  for (const each of document.querySelectorAll("select, input[placeholder], summary, td:not(.wide), td b, .hint, nav a, button")) {
    if (!each.checkVisibility() || each.clientWidth < 2) continue;
    const style = getComputedStyle(each);
    pen.font = `${style.fontWeight} ${style.fontSize} ${style.fontFamily}`;
    const room = each.clientWidth - parseFloat(style.paddingLeft) - parseFloat(style.paddingRight);
    if (each.matches("select")) {
      const text = each.selectedOptions[0]?.text ?? "";
      if (pen.measureText(text).width > room - ARROW) found.add(text);
    } else if (each.matches("input")) {
      if (!each.value && pen.measureText(each.placeholder).width > room - (each.list || each.type === "search" ? ARROW : 0)) found.add(each.placeholder);
    } else if (each.scrollWidth > each.clientWidth + 1) found.add(each.innerText.trim());
  }
  return [...found];
}
