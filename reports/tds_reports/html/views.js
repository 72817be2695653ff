// The address names the view, so that Back works and a case can be cited by a link.
const PAGE_ROWS = 25;
const WORST_FIRST = ["fail", "error", "inconclusive", "not-run", "not-tested", "pass", "not-applicable"];
const overview = document.getElementById("overview");
const detail = document.getElementById("detail");
const requirementFilter = document.getElementById("requirement-filter");
const caseFilter = document.getElementById("case-filter");
const requirements = new Map(data.requirements.map((requirement) => [requirement.key, requirement]));
const cases = new Map(data.cases.map((testCase) => [testCase.id, testCase]));

function caseRow({ testCase, verdict }) {
  const differs = verdict !== testCase.verdict && ["pass", "fail"].includes(testCase.verdict) &&
    (testCase.verdict === "fail" ? "It failed on another requirement: " : "It does not prove this requirement.");
  const reason = testCase.verdict !== "pass" && testCase.reason;
  return element(
    "tr",
    {},
    element("td", {}, badge(verdict)),
    element("td", {}, testCase.scenario, element("div", { class: "aside" }, linkTo("case", testCase.id))),
    element("td", {}, differs, reason, " ", restsOn(testCase.restsOn), testCase.known && " (known deviation)"),
  );
}

function caseTable(entries, verdictTitle) {
  entries.sort((a, b) => WORST_FIRST.indexOf(a.verdict) - WORST_FIRST.indexOf(b.verdict));
  const body = element("tbody", {}, entries.slice(0, PAGE_ROWS).map(caseRow));
  const table = element("table", { class: "cases" }, headRow(verdictTitle, "Case", "Reason"), body);
  const more = element("button", { type: "button" }, "Show all");
  const rest = element("p", { class: "aside" }, `The first ${PAGE_ROWS} of ${entries.length}. `, more);
  more.addEventListener("click", () => {
    for (const entry of entries.slice(PAGE_ROWS)) body.append(caseRow(entry));
    rest.remove();
  });
  return element("div", { class: "wide" }, table, entries.length > PAGE_ROWS && rest);
}

function requirementView(requirement) {
  const entries = Object.entries(requirement.cases).flatMap(([verdict, numbers]) =>
    numbers.map((number) => ({ testCase: data.cases[number], verdict })),
  );
  const judged = entries.filter(({ verdict }) => verdict === "pass" || verdict === "fail").map(({ testCase }) => testCase);
  const distinct = (pick) => [...new Set(judged.flatMap(pick))].filter(Boolean).sort();
  return [
    element("p", { class: "kicker" }, `Requirement ${requirement.id}`),
    element("h1", {}, requirement.title),
    element("p", { class: `banner ${requirement.verdict}` }, badge(requirement.verdict), data.meanings[requirement.verdict], restsOn(requirement.restsOn)),
    factList({
      Source: requirement.source,
      Kind: requirement.kind === "diagram" ? "sequence diagram (informative)" : `${requirement.kind} (normative)`,
      Packages: requirement.packages.join(", "),
      "Why it is not tested": requirement.inspection && [requirement.inspection, " ", element("a", { href: "#attestations" }, "Attestations")],
      "Tested on": distinct((testCase) => testCase.element).join(", "),
      "Rulings applied": commas(distinct((testCase) => [...testCase.rulings, ...testCase.readings.map(([key]) => key)]).map(rulingLink)),
    }),
    element("h2", {}, "Cases"),
    entries.length ? caseTable(entries, "This requirement") : element("p", {}, "No case of this run bears on it."),
  ];
}

function caseView(testCase) {
  const requirementLink = (key) => linkTo("requirement", key, requirements.get(key).id);
  const steps = testCase.steps.map((step, index) =>
    index === testCase.step && testCase.verdict !== "pass"
      ? element("li", { class: "wrong" }, `${step} \u2190 ${testCase.verdict}`)
      : element("li", {}, step),
  );
  const broken = testCase.failed.map((key) => [requirementLink(key), " ", requirements.get(key).title]);
  const jump = element("button", { type: "button" }, "Go to the first deviation");
  jump.addEventListener("click", () => detail.querySelector(".deviation")?.scrollIntoView({ block: "center" }));
  const headline = testCase.headline ?? data.caseMeanings[testCase.verdict];
  const attempts = testCase.attempts.map(([verdict, reason, started, numbers], index, all) => [
    element("h2", {}, all.length > 1 ? [`Attempt ${index + 1} of ${all.length} `, badge(verdict)] : "Exchange"),
    element("p", { class: "aside" }, `Started ${data.texts[started]}. `, all.length > 1 && data.texts[reason]),
    exchangeDiagram(numbers, testCase.steps),
  ]);
  return [
    element("p", { class: "kicker" }, `Case ${testCase.id}`),
    element("h1", {}, testCase.scenario),
    element("p", { class: `banner ${testCase.verdict}` }, badge(testCase.verdict), headline, restsOn(testCase.restsOn), testCase.verdict === "fail" && jump),
    factList({
      Expected: testCase.expected,
      Actual: testCase.actual,
      "Known deviation": testCase.known,
      "Ran on": [testCase.element, testCase.device].filter(Boolean).join(" of "),
      Remarks: stacked(testCase.remarks),
    }),
    element(
      "div",
      { class: "columns" },
      element("div", {}, element("h2", {}, "Steps"), element("ol", { class: "steps" }, steps)),
      broken.length > 0 && element("div", {}, element("h2", {}, "Requirements that it fails"), stacked(broken)),
    ),
    attempts,
    element("h2", {}, "Basis"),
    factList({
      Requirements: commas(testCase.requirements.map(requirementLink)),
      Diagram: testCase.sd && `SD ${testCase.sd}`,
      Feature: testCase.feature,
      Rulings: commas(testCase.rulings.map(rulingLink)),
      "Readings seen": stacked(testCase.readings.map(([key, seen]) => [rulingLink(key), `: ${seen}`])),
      "Response times": stacked(testCase.timings),
    }),
  ];
}

function matcher(form) {
  const words = form.elements.words.value.toLowerCase().split(/\s+/);
  const wanted = form.elements.verdict.value;
  return (verdict, text) => (!wanted || verdict === wanted) && words.every((word) => text.toLowerCase().includes(word));
}

function filterRequirements() {
  const matches = matcher(requirementFilter);
  const { document: wanted, normative } = requirementFilter.elements;
  let shown = 0;
  for (const group of document.querySelectorAll(".document")) {
    const before = shown;
    const inDocument = !wanted.value || group.dataset.document === wanted.value;
    for (const row of group.querySelectorAll("tbody tr")) {
      const informative = row.dataset.kind === "diagram";
      row.hidden = !inDocument || (normative.checked && informative) || !matches(row.dataset.verdict, row.textContent);
      if (!row.hidden) shown++;
    }
    group.hidden = shown === before;
  }
  requirementFilter.querySelector("output").value = `${shown} of ${requirements.size} requirements`;
}

function filterCases() {
  const matches = matcher(caseFilter);
  const found = data.cases.filter((c) => matches(c.verdict, [c.id, c.scenario, c.reason, c.requirements, c.rulings].join(" ")));
  const entries = found.map((testCase) => ({ testCase, verdict: testCase.verdict }));
  document.getElementById("case-list").replaceChildren(caseTable(entries, "Verdict"));
  caseFilter.querySelector("output").value = `${found.length} of ${cases.size} cases`;
}

function addressParts() {
  try {
    return location.hash.slice(1).split("/").map(decodeURIComponent);
  } catch {
    return [""];
  }
}

const scrolledTo = new Map();
let address = location.hash;

function show() {
  address = location.hash;
  const [view, key, documentName] = addressParts();
  const content =
    (view === "requirement" && requirements.has(key) && requirementView(requirements.get(key))) ||
    (view === "case" && cases.has(key) && caseView(cases.get(key)));
  detail.replaceChildren(element("div", {}, content));
  detail.hidden = !content;
  overview.hidden = Boolean(content);
  const form = key && (view === "requirements" ? requirementFilter : view === "cases" && caseFilter);
  if (form && !scrolledTo.has(address)) {
    form.reset();
    form.elements.verdict.value = key;
    if (documentName && form.elements.document) form.elements.document.value = documentName;
    form.dispatchEvent(new Event("input"));
  }
  const target = !content && document.getElementById(view);
  if (target && !scrolledTo.has(address)) target.scrollIntoView();
  else scrollTo(0, scrolledTo.get(address) ?? 0);
}

// Back returns to where a link was followed; a link always starts at its target.
document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href^='#']");
  if (!link) return;
  scrolledTo.set(address, scrollY);
  scrolledTo.delete(link.hash);
  if (link.hash === address) show();
});
for (const [form, apply] of [[requirementFilter, filterRequirements], [caseFilter, filterCases]]) {
  form.addEventListener("input", apply);
  form.addEventListener("submit", (event) => event.preventDefault());
  apply();
}
addEventListener("hashchange", show);
show();
