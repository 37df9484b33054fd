// Makes a reload ask for the page, not send its form again.
history.replaceState(null, "", location.href);
