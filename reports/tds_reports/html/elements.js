// Text from the record only ever becomes a text node, never markup.
function element(tag, attributes, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  for (const child of children.flat(Infinity)) if (child) node.append(child);
  return node;
}

const badge = (verdict) => element("span", { class: `verdict ${verdict}` }, verdict);
const wrongSide = (item) => item.wrongSide && element("span", { class: "wrong-side" }, "wrong-side");
const linkTo = (view, key, text = key) => element("a", { href: `#${view}/${encodeURIComponent(key)}` }, text);
const rulingLink = (key) => element("a", { href: `#ruling-${encodeURIComponent(key)}` }, key);
const commas = (nodes) => nodes.flatMap((node, index) => (index ? [", ", node] : [node]));
const stacked = (items) => items.map((item) => element("div", {}, item));
const headRow = (...titles) => element("thead", {}, element("tr", {}, titles.map((title) => element("th", {}, title))));

function restsOn(keys) {
  return keys.length ? element("span", { class: "rests-on" }, "rests on our ruling ", commas(keys.map(rulingLink))) : null;
}

function factList(facts) {
  const filled = Object.entries(facts).filter(([, value]) => value && value.length !== 0);
  return element("dl", { class: "facts" }, filled.map(([name, value]) => [element("dt", {}, name), element("dd", {}, value)]));
}

function toggle(text, checked, onChange) {
  const box = element("input", { type: "checkbox" });
  box.checked = checked;
  box.addEventListener("change", () => onChange(box.checked));
  return element("label", {}, box, ` ${text}`);
}

const data = JSON.parse(document.getElementById("data").textContent);
const lists = ["steps", "requirements", "failed", "rulings", "restsOn", "remarks", "readings", "timings", "further"];
for (const testCase of data.cases) {
  for (const name of lists) testCase[name] = [];
  for (const [name, number] of Object.entries(testCase.pooled)) testCase[name] = data.texts[number];
}
const findings = new Map(data.findings.map((finding) => [finding.id, finding]));
const requirements = new Map(data.requirements.map((requirement) => [requirement.key, requirement]));
const cases = new Map(data.cases.map((testCase) => [testCase.id, testCase]));
