// Every use that the scripts make of Streamlit's own markup. Should one fail, the page goes on without it.
// The server's counterpart is dashboard/internals.py.

// The path of the app itself, which a proxy may put below the root.
function appPath() {
  const script = document.querySelector("script[type=module][src]");
  return script ? new URL("../..", script.src).pathname : "/";
}

// Streamlit does not run the page after reconnecting, though the server may have forgotten it.
function whenReconnected(listener) {
  const attribute = "data-test-connection-state";
  const app = document.querySelector(`[${attribute}]`);
  if (!app) return;
  new MutationObserver(() => {
    if (app.getAttribute(attribute) === "CONNECTED") listener();
  }).observe(app, { attributeFilter: [attribute] });
}
