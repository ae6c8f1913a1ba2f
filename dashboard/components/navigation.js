// Opens another page of the app, as the browser's Back button would.
export default function ({ data: { trip, here, there } }) {
  if (window.siphTrip === trip) return;
  window.siphTrip = trip;
  const folder = location.pathname.replace(/\/$/, "");
  if (here && !folder.endsWith(`/${here}`)) return; // The user has gone elsewhere meanwhile.
  const root = here ? folder.slice(0, -here.length) : `${folder}/`;
  history.pushState({}, "", root + there);
  dispatchEvent(new PopStateEvent("popstate"));
}
