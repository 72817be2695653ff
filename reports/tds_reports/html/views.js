// The views of one finding, requirement or case.
const requirementLink = (key) => linkTo("requirement", key, requirements.get(key).id);
const findingLink = (id) => [wrongSide(findings.get(id)), " ", linkTo("finding", id, findings.get(id).title)];

// A printed view has to say which report it is part of.
function viewHead(kicker, title) {
  return [
    element("p", { class: "print-only origin" }, data.origin),
    element("p", { class: "kicker" }, kicker),
    element("h1", {}, title),
  ];
}

function responseTimes(requirement) {
  const rows = [...document.querySelectorAll("#times tr[data-requirement]")].filter((row) => row.dataset.requirement === requirement.key);
  if (!rows.length) return null;
  const copies = [document.querySelector("#times thead"), ...rows].map((node) => node.cloneNode(true));
  const simulated = document.querySelector("#times .aside").cloneNode(true);
  return [element("h2", {}, "Response times"), simulated, element("div", { class: "wide" }, element("table", { class: "times" }, copies))];
}

function requirementView(requirement) {
  const entries = Object.entries(requirement.cases).flatMap(([verdict, numbers]) =>
    numbers.map((number) => ({ testCase: data.cases[number], verdict })),
  );
  const judged = entries.filter(({ verdict }) => verdict === "pass" || verdict === "fail").map(({ testCase }) => testCase);
  const distinct = (pick) => [...new Set(judged.flatMap(pick))].filter(Boolean).sort();
  return [
    viewHead(`Requirement ${requirement.id}`, requirement.title),
    element("p", { class: `banner ${requirement.verdict}` }, badge(requirement.verdict), data.meanings[requirement.verdict], restsOn(requirement.restsOn)),
    factList({
      "What it demands": requirement.demand,
      Findings: stacked(data.findings.filter((each) => each.requirements.includes(requirement.key)).map(({ id }) => findingLink(id))),
      Source: requirement.source,
      Kind: requirement.kind === "diagram" ? "sequence diagram (informative)" : `${requirement.kind} (normative)`,
      Packages: requirement.packages.join(", "),
      "Why it is not tested": requirement.inspection && [requirement.inspection, " ", element("a", { href: "#attestations" }, "Attestations")],
      "Tested on": distinct((testCase) => testCase.element).join(", "),
      "Rulings applied": commas(distinct((testCase) => [...testCase.rulings, ...testCase.readings.map(([key]) => key)]).map(rulingLink)),
    }),
    responseTimes(requirement),
    element("h2", {}, "Cases"),
    entries.length ? caseTable(entries, "This requirement", true) : element("p", {}, "No case of this run counts for it."),
  ];
}

function caseView(testCase) {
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
    viewHead(`Case ${testCase.id}`, testCase.scenario),
    element("p", { class: `banner ${testCase.verdict}` }, badge(testCase.verdict), wrongSide(testCase), headline, restsOn(testCase.restsOn), testCase.verdict === "fail" && jump),
    factList({
      Expected: testCase.expected,
      Actual: testCase.actual,
      Transition: testCase.transition,
      "Also wrong": stacked(testCase.further),
      Finding: testCase.finding && findingLink(testCase.finding),
      "Known deviation": testCase.known,
      [testCase.ran ? "Ran on" : "Planned for"]: testCase.verdict !== "not-applicable" && [testCase.element, testCase.device].filter(Boolean).join(" of "),
      "Verdict from": testCase.run && data.runs[testCase.run - 1],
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

function findingView(finding) {
  const entries = finding.cases.map((number) => ({ testCase: data.cases[number], verdict: data.cases[number].verdict }));
  const shortest = entries[0].testCase;
  return [
    viewHead(`Finding ${finding.id}`, finding.title),
    element("p", { class: "banner fail" }, badge("fail"), wrongSide(finding), finding.extent, restsOn(finding.restsOn)),
    factList({
      "Wrong-side": finding.wrongSide && data.wrongSideMeaning,
      Breaks: finding.restsOn.length ? "only our rulings" : "the letter of the specification",
      "Shortest case": linkTo("case", shortest.id),
      Expected: finding.expected,
      Actual: finding.actual,
      Transition: finding.transition,
      "Earlier cases": finding.note,
      "To repeat it": element("code", {}, finding.command),
      "Known deviation": shortest.known,
      Requirements: commas(finding.requirements.map(requirementLink)),
    }),
    element("h2", {}, "Cases"),
    caseTable(entries, "Verdict", true),
  ];
}

function unknownView(kind, key, list) {
  const search = list === "findings" ? "" : `?${new URLSearchParams({ [`${list}.words`]: key.split("@")[0] })}`;
  return [
    viewHead(`Unknown ${kind}`, `This report has no ${kind} \u201c${key}\u201d`),
    element("p", {}, "The link may come from another run, profile or selection. ", element("a", { href: `#${list}${search}` }, `Look through the ${list}`)),
  ];
}

const DETAIL_VIEWS = {
  finding: (id) => (findings.has(id) ? findingView(findings.get(id)) : unknownView("finding", id, "findings")),
  requirement: (key) => (requirements.has(key) ? requirementView(requirements.get(key)) : unknownView("requirement", key, "requirements")),
  case: (id) => (cases.has(id) ? caseView(cases.get(id)) : unknownView("case", id, "cases")),
};
