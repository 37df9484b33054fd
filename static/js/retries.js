// Resends a request that got no answer. If an action did arrive the first time, its token makes the second a repeat.

const PAUSE = 1500;
const offline = document.getElementById("offline");
const trying = offline.textContent;
// The one request that waits to be sent again, its timer, and whether an action was abandoned.
let waiting, timer, lost;

const isAction = ({ verb, elt }) => verb === "post" && !elt.hidden;
// An automatic request, such as a poll or a ticket's preview, never replaces an action that waits to be resent.
const yields = (request) => waiting && request !== waiting && request.elt.hidden && isAction(waiting);

function show(down) {
  offline.hidden = !(down || waiting || lost);
  offline.textContent = lost ? "Your last action may be lost" : trying;
}

function resend() {
  const { verb, path, elt, formData } = waiting;
  if (!elt.isConnected) {
    [lost, waiting] = [isAction(waiting), null];
    return show(false);
  }
  // A failure is handled by the listeners below.
  htmx.ajax(verb, path, { source: elt, event: new CustomEvent("resend"), values: formData }).catch(() => {});
}

document.addEventListener("htmx:configRequest", (event) => {
  const request = event.detail;
  if (request.triggeringEvent?.type === "resend") {
    request.parameters = request.formData = waiting.formData;
    request.errors = [];
    waiting = request;
  } else if (request.elt.id === "poll") {
    // Skip the poll, since its answer could replace the form that waits.
    if (waiting) event.preventDefault();
  } else if (!yields(request)) {
    // The clerk has moved on, and what waited must not be done behind their back.
    clearTimeout(timer);
    if (isAction(request)) lost = false;
    else if (waiting && isAction(waiting)) lost = true;
    waiting = null;
  }
});

function failed(request) {
  if (request.elt.id !== "poll" && !yields(request)) {
    clearTimeout(timer);
    [waiting, timer] = [request, setTimeout(resend, PAUSE)];
  }
  show(true);
}

document.addEventListener("htmx:sendError", ({ detail }) => failed(detail.requestConfig));
document.addEventListener("htmx:afterRequest", ({ detail: { xhr, requestConfig: request } }) => {
  if (!xhr.status) return;
  // A proxy answers 502 or 504 for a server that it cannot reach. The console's own 503 explains itself to an action.
  if ([502, 504].includes(xhr.status) || (xhr.status === 503 && !isAction(request))) return failed(request);
  if (request === waiting) waiting = null;
  show(false);
  // htmx would drop an error page unseen, and the click would seem to have done nothing.
  if (xhr.status >= 400 && request.verb === "post") document.documentElement.innerHTML = xhr.responseText;
});
