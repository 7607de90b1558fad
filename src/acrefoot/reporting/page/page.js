// The tabs, the search, the choice of scenario and of years, and the sorting of tables.

const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const articles = new Map(all("article").map((own) => [own.dataset.part, own]));

// The address after `#` is a tab or a part, so that the browser's history and bookmarks work.
function show() {
  let place = "";
  try {
    place = decodeURIComponent(location.hash.slice(1));
  } catch {
    // An address that was mistyped leads to the overview.
  }
  if (!location.hash) place = settings.start || "";
  const tab = all("[data-tab]").some((own) => own.dataset.tab === place) ? place : "overview";
  chosenPart = articles.has(place) ? place : "";
  for (const own of all("[data-tab]")) own.hidden = own.dataset.tab !== tab;
  for (const own of all("nav a")) own.hash === `#${tab}` ? own.setAttribute("aria-current", "page") : own.removeAttribute("aria-current");
  articles.forEach((own, part) => (own.hidden = part !== chosenPart));
  inView.forEach(refresh);
  if (chosenPart) document.getElementById("panel").scrollIntoView();
  else scrollTo(0, 0);
}

function choose(part) {
  if (!articles.has(part)) return;
  location.hash = part.split("/").map(encodeURIComponent).join("/");
  show();
}

function setUpSearch() {
  const [box, list] = [document.querySelector("#search input"), document.getElementById("found")];
  const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().trim();
  const entries = [...articles].slice(1).map(([part, article]) => {
    const [name, kind] = all("h2 span, h2 small", article).map((own) => own.textContent);
    return { part, name, kind, id: folded(part.slice(part.indexOf("/") + 1)), text: folded(`${name} ${kind}`) };
  });
  let [found, current] = [[], 0];

  function offer(isOpen = true) {
    const items = found.map(({ part, name, kind }, at) => {
      const item = Object.assign(document.createElement("li"), { id: `found-${at}`, role: "option", textContent: `${name} ` });
      item.append(Object.assign(document.createElement("small"), { textContent: kind }));
      item.setAttribute("aria-selected", at === current);
      item.addEventListener("mousedown", () => take(part));
      return item;
    });
    list.replaceChildren(...(items.length ? items : [Object.assign(document.createElement("li"), { textContent: "No part has that name" })]));
    list.hidden = !isOpen;
    box.setAttribute("aria-expanded", isOpen);
    box.setAttribute("aria-activedescendant", `found-${current}`);
    if (isOpen) items[current]?.scrollIntoView({ block: "nearest" });
  }

  function take(part) {
    box.value = "";
    box.blur();
    choose(part);
  }

  function search() {
    const wanted = folded(box.value);
    const isReach = (own) => own.part.startsWith("reach/");
    const rank = (own) => ([own.id, folded(own.name)].includes(wanted) ? 0 : isReach(own) ? 3 : own.text.startsWith(wanted) ? 1 : 2);
    found = entries.filter((own) => wanted.split(/\s+/).every((word) => own.text.includes(word)));
    found.sort((one, other) => rank(one) - rank(other));
    current = 0;
    offer();
  }

  box.addEventListener("input", search);
  box.addEventListener("focus", search);
  box.addEventListener("blur", () => offer(false));
  box.addEventListener("keydown", (event) => {
    const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (move && found.length) {
      event.preventDefault();
      current = (current + move + found.length) % found.length;
      offer();
    } else if (event.key === "Enter" && found.length) take(found[current].part);
  });
}

function setUpYears() {
  const [first, last] = all("#years input");
  const button = document.querySelector("#years button");
  const [toYear, toDay] = CLOCKS.years;
  const within = (year) => Math.min(Math.max(Math.round(year), first.min), last.max);
  for (const box of [first, last]) {
    box.addEventListener("change", () => {
      const [from, to] = [first, last].map((own) => within(own.value || own.defaultValue));
      const years = box === first ? [from, Math.max(from, to)] : [Math.min(from, to), to];
      zoomTo([toDay(years[0] - 0.5), toDay(years[1] + 0.5)]);
    });
  }
  button.addEventListener("click", () => zoomTo(null));
  document.addEventListener("zoomed", () => {
    [first.value, last.value] = span ? [within(toYear(span[0] + 1)), within(toYear(span[1] - 1))] : [first.min, last.max];
    button.disabled = !span;
  });
}

// Numbers sort from the largest, and words from A. A second click reverses the order.
function sortBy(heading) {
  const isWords = heading.classList.contains("words");
  const isRising = heading.ariaSort ? heading.ariaSort === "descending" : isWords;
  const body = heading.closest("table").tBodies[0];
  const text = (row) => row.cells[heading.cellIndex].textContent;
  const number = (row) => parseFloat(text(row).replaceAll(",", "")) || 0;
  const order = (one, other) => (isWords ? text(one).localeCompare(text(other)) : number(one) - number(other));
  body.append(...[...body.rows].sort((one, other) => (isRising ? 1 : -1) * order(one, other)));
  for (const own of heading.parentElement.cells) own.ariaSort = own === heading ? (isRising ? "ascending" : "descending") : null;
}

document.getElementById("case")?.addEventListener("change", ({ target }) => {
  for (const own of all("[data-case]")) own.hidden = own.dataset.case !== target.value;
});
document.addEventListener("click", ({ target }) => target.matches?.("th button") && sortBy(target.parentElement));
document.addEventListener("chosen", (event) => choose(event.detail));
addEventListener("hashchange", show);
setUpSearch();
setUpYears();
show();
