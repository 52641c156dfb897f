// The table of events, and its search.
/* global data, element */
/* exported startEvents */

const MOST_ROWS = 500;

function startEvents() {
  const search = element("search", HTMLInputElement);
  const { items, first, seen } = data.events;
  const show = () => {
    const words = search.value.toLowerCase().split(" ");
    const found = items.filter((cells) => words.every((word) => cells.join(" ").toLowerCase().includes(word)));
    const shown = found.slice(0, MOST_ROWS).map((cells) => {
      const row = document.createElement("tr");
      cells.forEach((cell) => (row.insertCell().textContent = cell));
      return row;
    });
    element("events", HTMLElement).replaceChildren(...shown);
    element("event-note", HTMLElement).textContent =
      `${found.length} of ${items.length} events${found.length > MOST_ROWS ? `, the first ${MOST_ROWS} shown` : ""}. ` +
      (items.length < seen ? `Thinned from ${seen}: all of the first ${first}, and then a like share for each kind, so rare ones stay. --trace writes them all.` : "");
  };
  search.oninput = show;
  show();
}
