// The little that HTML and htmx do not do by themselves. No rule lives here.
import "./accounts.js";
import "./controls.js";
import "./grids.js";
import "./keyboard.js";
import "./lists.js";
import "./retries.js";
import "./selection.js";
import "./suggestions.js";
