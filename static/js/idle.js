// A page whose login has ended goes to the login page. Typing and clicking count as activity, also between requests.
{
  const { session, login } = document.currentScript.dataset;
  let touched = false;
  for (const kind of ["keydown", "pointerdown", "wheel"]) {
    document.addEventListener(kind, () => (touched = true), { capture: true, passive: true });
  }

  setInterval(async () => {
    const headers = touched ? {} : { "HX-Trigger": "poll" };
    touched = false;
    const answer = await fetch(session, { headers, redirect: "manual" }).catch(() => null);
    if (answer?.type === "opaqueredirect") {
      location.replace(`${login}?next=${encodeURIComponent(location.pathname + location.search)}`);
    }
  }, 30_000);
}
