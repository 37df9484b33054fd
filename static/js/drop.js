// The server hangs up on a request that is too large, so the clerk is told before it is sent.

const input = document.getElementById("dropped");

input?.addEventListener("change", () => {
  const { maxBytes, maxFiles } = input.dataset;
  const bytes = [...input.files].reduce((sum, file) => sum + file.size, 0);
  const tooMuch = bytes > maxBytes || input.files.length > maxFiles;
  input.setCustomValidity(tooMuch ? `Up to ${maxFiles} files and ${maxBytes / 2 ** 20} MB can be sent at once. Zip them first.` : "");
  input.reportValidity();
});
