// The lists of cases and requirements. What is searched and filtered stands in the address, after "?".
const PAGE_ROWS = 25;
const WORST_FIRST = ["fail", "error", "inconclusive", "not-run", "not-tested", "pass", "not-applicable"];
const filters = {
  requirements: document.getElementById("requirement-filter"),
  cases: document.getElementById("case-filter"),
};

function caseRow({ testCase, verdict }) {
  const differs = verdict !== testCase.verdict && ["pass", "fail"].includes(testCase.verdict) &&
    (testCase.verdict === "fail" ? "It failed on another requirement: " : "It does not prove this requirement.");
  const reason = testCase.verdict !== "pass" && testCase.reason;
  return element(
    "tr",
    {},
    element("td", {}, badge(verdict), verdict === "fail" && wrongSide(testCase)),
    element("td", {}, testCase.scenario, element("div", { class: "aside" }, linkTo("case", testCase.id), testCase.run && ` (run ${testCase.run})`)),
    element("td", {}, differs, reason, " ", restsOn(testCase.restsOn), testCase.known && " (known deviation)"),
  );
}

// With `printsAll`, the rows beyond the first page are drawn too, and only the screen hides them.
function caseTable(entries, verdictTitle, printsAll) {
  const rank = ({ testCase, verdict }) => WORST_FIRST.indexOf(verdict) - (verdict === "fail" && testCase.wrongSide);
  entries.sort((a, b) => rank(a) - rank(b));
  const paged = entries.length > PAGE_ROWS && !place.query.has("all");
  const rows = (paged && !printsAll ? entries.slice(0, PAGE_ROWS) : entries).map(caseRow);
  if (paged) for (const row of rows.slice(PAGE_ROWS)) row.classList.add("print-only");
  const table = element("table", { class: "cases" }, headRow(verdictTitle, "Case", "Reason"), element("tbody", {}, rows));
  const more = element("button", { type: "button" }, "Show all");
  const rest = element("p", { class: printsAll ? "aside screen-only" : "aside" }, `The first ${PAGE_ROWS} of ${entries.length}. `, more);
  const whole = element("div", { class: "wide" }, table, paged && rest);
  more.addEventListener("click", () => {
    place.query.set("all", "yes");
    rewriteAddress();
    const longer = caseTable(entries, verdictTitle, printsAll);
    whole.replaceWith(longer);
    longer.querySelectorAll("tbody tr")[PAGE_ROWS].querySelector("a").focus({ preventScroll: true });
  });
  return whole;
}

function hasWords(form) {
  const words = form.elements.words.value.toLowerCase().split(/\s+/);
  return (text) => words.every((word) => text.toLowerCase().includes(word));
}

// A filter must not hide what a search has found without saying so.
function showCount(form, shown, found, total, noun) {
  const hidden = form.elements.words.value.trim() ? found - shown : 0;
  form.querySelector("output").value = `${shown} of ${total} ${noun}${hidden ? `; the filters hide ${hidden} more` : ""}`;
  form.elements.unfilter.hidden = !hidden;
}

function filterRequirements() {
  const form = filters.requirements;
  const { verdict, document: wanted, normative } = form.elements;
  const matches = hasWords(form);
  let [shown, found] = [0, 0];
  for (const group of document.querySelectorAll(".document")) {
    const before = shown;
    const inDocument = !wanted.value || group.dataset.document === wanted.value;
    for (const row of group.querySelectorAll("tbody tr")) {
      const passes = inDocument && !(normative.checked && row.dataset.kind === "diagram") &&
        (!verdict.value || row.dataset.verdict === verdict.value);
      const matched = matches(row.textContent);
      row.hidden = !(passes && matched);
      found += matched;
      shown += !row.hidden;
    }
    group.hidden = shown === before;
  }
  showCount(form, shown, found, requirements.size, "requirements");
}

function filterCases() {
  const form = filters.cases;
  const [matches, wanted] = [hasWords(form), form.elements.verdict.value];
  const found = data.cases.filter((c) => matches([c.id, c.scenario, c.reason, c.requirements, c.rulings, c.finding].join(" ")));
  const entries = found.filter((c) => !wanted || c.verdict === wanted).map((testCase) => ({ testCase, verdict: testCase.verdict }));
  document.getElementById("case-list").replaceChildren(caseTable(entries, "Verdict", false));
  showCount(form, entries.length, found.length, cases.size, "cases");
}

const applyFilter = { requirements: filterRequirements, cases: filterCases };
const controlsOf = (form) => [...form.querySelectorAll("input, select")];

// A link from a count names its filter in the path: #requirements/VERDICT/DOCUMENT.
function fillFilters() {
  for (const [name, form] of Object.entries(filters)) {
    const [verdict, documentName] = place.view === name ? place.keys : [];
    const fromCount = { verdict, document: documentName };
    for (const control of controlsOf(form)) {
      const value = fromCount[control.name] ?? place.query.get(`${name}.${control.name}`) ?? "";
      if (control.type === "checkbox") control.checked = Boolean(value);
      else control.value = value;
    }
    applyFilter[name]();
  }
}

function clearChoices(form) {
  for (const control of controlsOf(form).filter((each) => each !== form.elements.words)) {
    if (control.type === "checkbox") control.checked = false;
    else control.value = "";
  }
}

function filterChanged(name, control) {
  // The reader chose a count, and not its filter, so a search starts from everything again.
  if (control.name === "words" && place.view === name && place.keys.length) clearChoices(filters[name]);
  const query = new URLSearchParams(name === "cases" || !place.query.has("all") ? {} : { all: "yes" });
  for (const [list, form] of Object.entries(filters)) {
    for (const each of controlsOf(form)) {
      const value = each.type === "checkbox" ? each.checked && "yes" : each.value;
      if (value) query.set(`${list}.${each.name}`, value);
    }
  }
  Object.assign(place, { view: name, keys: [], query });
  rewriteAddress();
  applyFilter[name]();
}

for (const [name, form] of Object.entries(filters)) {
  form.addEventListener("input", (event) => filterChanged(name, event.target));
  form.addEventListener("submit", (event) => event.preventDefault());
  form.elements.unfilter.addEventListener("click", () => {
    clearChoices(form);
    filterChanged(name, form.elements.unfilter);
    form.elements.words.focus();
  });
}
