// A presenter's clicker sends Page Up and Page Down. Streamlit's own shortcuts are off while a slider has the
// focus, and the slider would take the key for itself.
//
// Streamlit makes one click of several that come before its answer. So turns are counted here, also those by
// the buttons, and the server is told which slide they lead to. `heard` is the last turn that it knows of.
export default function ({ data: { slide, slides, heard }, setStateValue }) {
  const clicker = (window.siphClicker ??= { last: null });
  clicker.listening?.abort();
  const listening = (clicker.listening = new AbortController());

  const turn = (event, step) => {
    event.preventDefault();
    event.stopPropagation();
    if (event.repeat) return;
    const from = clicker.last && clicker.last.id !== heard ? clicker.last.slide : slide;
    clicker.last = { id: Math.random().toString(36), slide: (from + step + slides) % slides };
    setStateValue("turn", clicker.last);
  };
  const onKey = (event) => {
    const step = { PageUp: -1, PageDown: 1 }[event.key];
    if (step && !event.ctrlKey && !event.metaKey && !event.altKey) turn(event, step);
  };
  const onClick = (event) => {
    if (event.target.closest?.(".st-key-lessons_back button")) turn(event, -1);
    if (event.target.closest?.(".st-key-lessons_next button")) turn(event, 1);
  };
  window.addEventListener("keydown", onKey, { capture: true, signal: listening.signal });
  window.addEventListener("click", onClick, { capture: true, signal: listening.signal });

  // Once the page has answered a turn, the next starts from whatever it shows.
  if (clicker.last?.id === heard) clicker.last = null;
  return () => {
    listening.abort();
    if (clicker.listening === listening) delete window.siphClicker;
  };
}
