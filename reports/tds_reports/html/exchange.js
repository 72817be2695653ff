// A case's exchange as a sequence diagram: the interlocking, the TDS, and all that the bench drives.
const PHASES = { prepare: "Preparation", "set-up": "Set-up", test: "Test", "clean-up": "Clean-up" };

function linesOf(numbers) {
  const lines = [];
  for (let at = 0; at < numbers.length; at += 3) {
    const [phase, kind, source, target, text, hex, step, timerMs, deviation] = data.shapes[numbers[at]];
    const [early, late] = [numbers[at + 1] / 10, numbers[at + 2] / 10];
    lines.push({ phase, kind, source, target, text, hex, step, timerMs, deviation, early, late, bars: [] });
  }
  return lines;
}

// A timer's bar runs from the stimulus that started it to its expiry, in the first free column.
function addTimerBars(lines) {
  lines.forEach((timer, last) => {
    if (timer.kind !== "timer" || !timer.timerMs) return;
    const started = timer.late - timer.timerMs + 0.1;
    const first = lines.findLastIndex((line, at) => at < last && line.kind === "stimulus" && line.early <= started);
    const span = lines.slice(Math.max(first, 0), last + 1);
    let column = 0;
    while (span.some((line) => line.bars.some((bar) => bar.column === column))) column++;
    for (const line of span) {
      const end = line === timer ? "expires" : line === lines[first] ? "starts" : "";
      line.bars.push({ column, end, title: timer.text });
    }
  });
}

function timerCell(bars) {
  const drawn = bars.map((bar) =>
    element("span", { class: `bar ${bar.end}`, style: `left: ${0.8 + bar.column}rem`, title: bar.title }),
  );
  return element("td", { class: "timers" }, drawn);
}

function timeText({ early, late }) {
  const seconds = (ms) => (ms / 1000).toFixed(3);
  const spread = Math.round((late - early) / 2);
  return spread ? `${seconds((early + late) / 2)} s \u00b1${spread} ms` : `${seconds(late)} s`;
}

function telegramText(text) {
  const [, name, fields] = text.match(/^(\w+)(:.*| \(.*|)$/) ?? [];
  return name ? [element("strong", {}, name), fields] : text;
}

function lineRow(line) {
  const other = line.source === "TDS" ? line.target : line.source;
  const isMessage = line.kind !== "timer" && line.kind !== "note" && other !== "TDS";
  const onSci = isMessage ? other === "EIL" : line.kind !== "timer";
  const direction = (line.source === "TDS") === onSci ? "leftwards" : "rightwards";
  const content = element(
    "div",
    { class: isMessage ? `arrow ${line.kind} ${direction}` : `remark ${line.kind}` },
    line.deviation && element("span", { class: "flag" }, "First deviation"),
    isMessage && !onSci && element("span", { class: "aside" }, `${other}: `),
    line.hex ? telegramText(line.text) : line.text,
    line.timerMs && ` (${line.timerMs}\u00a0ms)`,
    line.hex && element("div", { class: "bytes" }, line.hex.replace(/(..)(?=.)/g, "$1 ")),
  );
  return element(
    "tr",
    { class: line.deviation ? "deviation" : "", title: isMessage ? `${line.source} to ${line.target}` : line.kind },
    element("td", { class: "time" }, timeText(line)),
    element("td", { class: "sci" }, onSci && content),
    element("td", { class: "field" }, !onSci && content),
    timerCell(line.bars),
  );
}

function headingRow(kind, text, nextLine) {
  const running = nextLine.bars.filter((bar) => bar.end !== "starts").map((bar) => ({ ...bar, end: "" }));
  return element("tr", { class: `heading ${kind}` }, element("th", { colspan: 3 }, text), timerCell(running));
}

function exchangeDiagram(numbers, steps) {
  const lines = linesOf(numbers);
  addTimerBars(lines);
  const ends = element("div", { class: "ends" }, element("span", {}, "Interlocking"), element("span", { class: "middle" }, "TDS"));
  const titles = { time: "Time", sci: ends, field: "Track, maintainer, bench", timers: "Timers" };
  const head = element("tr", {}, Object.entries(titles).map(([kind, title]) => element("th", { class: kind }, title)));
  const table = element("table", { class: "exchange" }, element("thead", {}, head));
  const asides = [];
  let phase, step, body;
  for (const line of lines) {
    if (line.phase !== phase) {
      phase = line.phase;
      body = table.appendChild(element("tbody", {}, headingRow("phase", PHASES[phase], line)));
      if (phase !== "test") asides.push(body);
    }
    if (phase === "test" && line.kind === "stimulus" && line.step !== step && steps[line.step]) {
      step = line.step;
      body.append(headingRow("step", steps[step], line));
    }
    body.append(lineRow(line));
  }
  const showAsides = (shown) => asides.forEach((aside) => (aside.hidden = !shown));
  const needed = !lines.some((line) => line.phase === "test") || lines.some((line) => line.deviation && line.phase !== "test");
  showAsides(needed);
  const controls = element(
    "div",
    { class: "filter controls" },
    toggle("Show set-up and clean-up", needed, showAsides),
    toggle("Show all bytes", false, (shown) => table.classList.toggle("with-bytes", shown)),
  );
  return [controls, element("div", { class: "wide" }, table)];
}
