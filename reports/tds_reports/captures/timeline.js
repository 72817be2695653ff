// The timeline of a capture. A click on a state or on a mark shows the telegrams around it.
(() => {
  const capture = JSON.parse(document.getElementById("capture-data").textContent);
  const NARROWEST = 1 / 500; // states that are shorter than this part of the view are drawn as one block
  const MOST_LANES = 40;
  const AROUND = 12; // telegrams on each side of the chosen one
  const STEPS_MS = [1, 10, 100, 200, 500, 1e3, 2e3, 5e3, 1e4, 3e4, 6e4, 12e4, 3e5, 6e5, 18e5, 36e5, 108e5, 216e5, 864e5];

  function button(attributes, text, onClick) {
    const node = element("button", { type: "button", ...attributes }, text);
    node.addEventListener("click", onClick);
    return node;
  }

  // For each element its states, each from its status to the next one or to the end of the connection.
  function statesOf(link) {
    const lanes = new Map(link.elements.map((name) => [name, []]));
    const open = new Map();
    const close = (at) => {
      for (const span of open.values()) span.to = Math.max(span.from, at);
      open.clear();
    };
    let connection = 0;
    link.kinds.forEach((kind, index) => {
      const at = link.ms[index];
      const meaning = link.meanings[kind];
      while (connection + 1 < link.connections.length && link.connections[connection + 1][0] <= at) {
        close(link.connections[connection++][1]);
      }
      if (meaning.closes) close(at);
      const before = open.get(meaning.element);
      if (!meaning.state || !lanes.has(meaning.element) || before?.text === meaning.state) return;
      if (before) before.to = at;
      const span = { from: at, to: at, text: meaning.state, tone: meaning.tone, index };
      open.set(meaning.element, span);
      lanes.get(meaning.element).push(span);
    });
    close(link.connections[connection][1]);
    return lanes;
  }

  function timeline(link) {
    const lanes = statesOf(link);
    const whole = Math.max(1, link.connections.reduce((last, [, to]) => Math.max(last, to), 0));
    const retransmitted = new Set(link.retransmitted);
    const view = { from: 0, to: whole, words: "", local: false, chosen: null, element: null, all: false };
    const drawing = element("div", {});
    const exchange = element("div", { class: "wide", "aria-live": "polite" });
    const nearest = (at) => {
      const index = link.ms.findIndex((ms) => ms >= at);
      return index < 0 ? link.ms.length - 1 : index;
    };
    const connections = link.connections.map(([from, to, ending]) => ({ from, to, text: `up; ${ending}`, tone: "up" }));

    function stamp(at) {
      const date = new Date(link.start + at);
      return new Date(date - (view.local ? date.getTimezoneOffset() * 6e4 : 0)).toISOString();
    }
    const timeOf = (at) => stamp(at).slice(11, 23);
    const frameOf = (frame, file) => (capture.files.length > 1 ? `${frame} of ${capture.files[file]}` : `${frame}`);
    const frameAt = (index) => frameOf(link.frames[index], link.files[index] ?? 0);
    const percent = (at) => (100 * (Math.min(Math.max(at, view.from), view.to) - view.from)) / (view.to - view.from);

    function look(from, to) {
      const width = Math.min(whole, Math.max(10, to - from));
      view.from = Math.max(0, Math.min(from, whole - width));
      view.to = view.from + width;
      draw();
    }

    function zoom(factor) {
      const chosen = link.ms[view.chosen];
      const middle = chosen >= view.from && chosen <= view.to ? chosen : (view.from + view.to) / 2;
      const half = ((view.to - view.from) * factor) / 2;
      look(middle - half, middle + half);
    }

    function choose(index, name, node) {
      Object.assign(view, { chosen: index, element: name });
      if (node) {
        drawing.querySelector(".chosen")?.classList.remove("chosen");
        node.classList.add("chosen");
      }
      drawExchange();
      exchange.scrollIntoView({ block: "nearest" });
    }

    function joinShort(spans) {
      const narrowest = (view.to - view.from) * NARROWEST;
      const groups = [];
      for (const span of spans) {
        if (span.to < view.from || span.from > view.to) continue;
        const last = groups.at(-1);
        if (last && view.to - view.from > 100 && span.to - last.from < narrowest * 2) {
          groups[groups.length - 1] = { ...last, to: span.to, count: (last.count ?? 1) + 1 };
        } else groups.push(span);
      }
      return groups;
    }

    function spanNode(span, name) {
      const style = `left:${percent(span.from)}%;width:${percent(span.to) - percent(span.from)}%`;
      const frame = span.index === undefined ? "" : `, frame ${frameAt(span.index)}`;
      const text = span.count ? `${span.count} changes` : span.text;
      const title = `${name ?? "connection"}: ${text}, from ${timeOf(span.from)}${frame}`;
      const short = percent(span.to) - percent(span.from) < 0.4 ? "short" : "";
      const tone = `span ${short} tone-${span.count ? "many" : span.tone}`;
      return button({ class: tone, style, title, "aria-label": title }, span.count ? "" : text, (event) => {
        choose(span.index ?? nearest(span.from), name, event.currentTarget);
        if (span.count) look(span.from - (span.to - span.from), span.to + (span.to - span.from));
      });
    }

    function pinNode(mark, name) {
      const who = mark.blamed === "EIL" ? "interlocking" : "deviation";
      const title = `${who} at ${timeOf(mark.ms)}, frame ${frameOf(mark.frame, mark.file)}: ${mark.text}`;
      const attributes = { class: `pin ${mark.blamed}`, style: `left:${percent(mark.ms)}%`, title, "aria-label": title };
      return button(attributes, mark.blamed === "EIL" ? "!" : "\u2717", () => {
        const index = link.frames.findIndex((frame, at) => frame === mark.frame && (link.files[at] ?? 0) === mark.file);
        choose(index < 0 ? nearest(mark.ms) : index, name);
      });
    }

    function eventNode([ms, file, frame, text]) {
      const title = `link at ${timeOf(ms)}, frame ${frameOf(frame, file)}: ${text}`;
      const attributes = { class: "pin link", style: `left:${percent(ms)}%`, title, "aria-label": title };
      return button(attributes, "\u25be", () => choose(nearest(ms), null));
    }

    function lane(name, spans) {
      const belongs = (mark) => (lanes.has(mark.element) ? mark.element === name : name === null);
      const marks = link.marks.filter((mark) => belongs(mark) && mark.ms >= view.from && mark.ms <= view.to);
      const events = name === null ? link.events.filter(([ms]) => ms >= view.from && ms <= view.to) : [];
      const nodes = [joinShort(spans).map((span) => spanNode(span, name)), events.map(eventNode), marks.map((mark) => pinNode(mark, name))];
      return element("div", { class: "lane" }, element("div", {}, name ?? "Connection"), element("div", { class: "track" }, nodes));
    }

    function axis() {
      const width = view.to - view.from;
      const step = STEPS_MS.find((ms) => width / ms <= 8) ?? Math.ceil(width / 8 / 864e5) * 864e5;
      const ticks = [];
      for (let at = Math.ceil((link.start + view.from) / step) * step - link.start; percent(at) < 92; at += step) {
        const text = step >= 864e5 ? stamp(at).slice(0, 10) : timeOf(at).slice(0, step < 1e3 ? 12 : 8);
        ticks.push(element("span", { style: `left:${percent(at)}%` }, text));
      }
      const day = `${stamp(view.from).slice(0, 10)} ${view.local ? "local time" : "UTC"}`;
      return element("div", { class: "lane axis" }, element("div", { class: "aside" }, day), element("div", { class: "track" }, ticks));
    }

    function draw() {
      const failing = new Set(link.marks.map((mark) => mark.element));
      const names = link.elements.filter((name) => name.toLowerCase().includes(view.words));
      if (names.length > MOST_LANES) names.sort((one, other) => failing.has(other) - failing.has(one));
      const more = names.length - MOST_LANES;
      drawing.replaceChildren(
        axis(),
        lane(null, connections),
        ...names.slice(0, MOST_LANES).map((name) => lane(name, lanes.get(name))),
        more > 0 ? element("p", { class: "aside" }, `${more} more elements: search for them by name.`) : "",
      );
    }

    function drawExchange() {
      if (view.chosen === null) return;
      const shown = (index) => {
        const name = link.meanings[link.kinds[index]].element;
        return view.all || view.element === null || name === view.element || !lanes.has(name);
      };
      const neighbours = (step) => {
        const found = [];
        for (let at = view.chosen + step; at >= 0 && at < link.ms.length && found.length < AROUND; at += step) {
          if (shown(at)) found.push(at);
        }
        return found;
      };
      const indices = [...neighbours(-1).reverse(), view.chosen, ...neighbours(1)];
      const page = (text, index) => button({}, text, () => choose(index, view.element));
      exchange.replaceChildren(
        element("h3", {}, `Exchange${view.element === null ? "" : ` of ${view.element}`} around frame ${frameAt(view.chosen)}`),
        element("div", { class: "controls" }, page("Earlier telegrams", indices[0]), page("Later telegrams", indices.at(-1)),
          toggle("All elements", view.all, (all) => { view.all = all; drawExchange(); }),
          toggle("Bytes", exchange.classList.contains("with-bytes"), (on) => exchange.classList.toggle("with-bytes", on))),
        element("table", { class: "telegrams" }, headRow("Time", "Frame", "Direction", "Element", "Telegram"),
          element("tbody", {}, indices.flatMap((index, at) => [row(index), ...eventRows(index, indices[at + 1])]))),
      );
    }

    // What happened on the link between two telegrams. A lost telegram has no row of its own.
    function eventRows(index, next = index + 1) {
      const between = link.events.filter(([ms]) => ms >= link.ms[index] && !(ms >= link.ms[next]));
      return between.slice(0, AROUND).map(([ms, file, frame, text]) => {
        const mark = link.marks.find((each) => each.case && each.frame === frame && each.file === file);
        return element("tr", { class: mark ? "deviation" : "aside" },
          [timeOf(ms), frameOf(frame, file), "link", ""].map((cell) => element("td", { class: "figure" }, cell)),
          element("td", {}, mark ? linkTo("case", mark.case, text) : text));
      });
    }

    function row(index) {
      const meaning = link.meanings[link.kinds[index]];
      const marks = link.marks.filter((mark) => mark.frame === link.frames[index] && mark.file === (link.files[index] ?? 0)
        && (!mark.element || mark.element === meaning.element));
      const flags = marks.map((mark) => element("span", { class: "flag" }, mark.blamed === "EIL" ? "Interlocking: " : "",
        mark.case ? linkTo("case", mark.case, mark.text) : mark.text));
      const cells = [timeOf(link.ms[index]), frameAt(index), meaning.source === "TDS" ? "TDS \u2192 EIL" : "EIL \u2192 TDS", meaning.element];
      return element("tr", { class: `${index === view.chosen ? "chosen" : ""} ${marks.length ? "deviation" : ""}` },
        cells.map((cell) => element("td", { class: "figure" }, cell)),
        element("td", {}, meaning.text, retransmitted.has(index) ? " (retransmitted)" : "", flags,
          element("div", { class: "bytes" }, meaning.hex.replace(/../g, "$& "))));
    }

    const move = (part) => look(view.from + part * (view.to - view.from), view.to + part * (view.to - view.from));
    const search = element("input", { type: "search", placeholder: "element", "aria-label": "Element" });
    search.addEventListener("input", () => { view.words = search.value.trim().toLowerCase(); draw(); });
    const legend = { vacant: "vacant, not passed", occupied: "occupied, passed", disturbed: "disturbed", sweep: "sweeping" };
    draw();
    return element("div", { class: "timeline" },
      element("h3", {}, link.title),
      element("div", { class: "controls" },
        button({}, "Zoom in", () => zoom(1 / 4)), button({}, "Zoom out", () => zoom(4)),
        button({}, "Earlier", () => move(-0.5)), button({}, "Later", () => move(0.5)), button({}, "All", () => look(0, whole)),
        search, toggle("Local time", false, (local) => { view.local = local; draw(); drawExchange(); })),
      drawing,
      element("p", { class: "aside legend" }, Object.entries(legend).map(([tone, text]) => element("span", { class: `tone-${tone}` }, text)),
        "\u2717 deviation, ! fault of the interlocking, \u25be loss or retransmission. Click a state or a mark to see the exchange."),
      exchange);
  }

  const nothing = element("p", {}, "The capture holds no telegram of a TDS that could be judged.");
  document.getElementById("timelines").append(...(capture.links.length ? capture.links.map(timeline) : [nothing]));
})();
