// Streamlit makes a step in the history of every change to an address's query.
history.pushState = function (state, title, url) {
  const isSamePage = new URL(url, location).pathname == location.pathname;
  History.prototype[isSamePage ? "replaceState" : "pushState"].call(this, state, title, url);
};

// Streamlit gives screen readers a label's Markdown, not the text that it shows.
if (!window.bwmrLabels) {
  const tidied = new WeakMap();
  const tidy = () => {
    for (const element of document.querySelectorAll("[aria-label*='\\\\'], [aria-label*='**'], [aria-label*=':']")) {
      const label = element.getAttribute("aria-label");
      if (tidied.get(element) === label) continue;
      const text = label
        .replace(/:material\/\w+: ?/g, "")
        .replace(/:[a-z-]+\[((?:\\.|[^\]])*)\]/g, "$1")
        .replace(/\\(.)|\*\*/g, "$1");
      tidied.set(element, text);
      if (text !== label) element.setAttribute("aria-label", text);
    }
  };
  let isDue = false;
  window.bwmrLabels = new MutationObserver(() => {
    if (!isDue) setTimeout(() => { isDue = false; tidy(); }, 100);
    isDue = true;
  });
  window.bwmrLabels.observe(document.body, { subtree: true, childList: true, attributeFilter: ["aria-label"] });
  tidy();
}
