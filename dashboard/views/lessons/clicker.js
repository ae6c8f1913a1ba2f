// A presenter's clicker sends Page Up and Page Down. Streamlit's own shortcuts are off while a slider has the
// focus, and the slider would take the key for itself.
if (!window.siphClicker) {
  window.siphClicker = true;
  const turn = (event) => {
    const name = { PageUp: "back", PageDown: "next" }[event.key];
    const button = name && document.querySelector(`.st-key-lessons_${name} button`);
    if (!button || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    event.stopPropagation();
    if (!event.repeat) button.click();
  };
  window.addEventListener("keydown", turn, true);
}
