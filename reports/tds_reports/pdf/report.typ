// Every value comes from `report`, a JSON document, and is shown as text.
#let report = json(bytes(sys.inputs.report))

#let soft = rgb("#566170")
#let rule = 0.4pt + rgb("#c8ced6")
#let tones = (pass: "#17672f", fail: "#b01b1b", error: "#6d2a9c", inspection: "#14568f", not-applicable: "#566170")
#let tone(verdict) = rgb(tones.at(verdict, default: "#7d5200"))
#let badge(verdict) = text(fill: tone(verdict), weight: "bold", if verdict == "fail" { "FAIL" } else { verdict })
#let aside(body) = text(fill: soft, size: 0.92em, body)
#let facts(pairs) = grid(
  columns: (38mm, 1fr), column-gutter: 3mm, row-gutter: 0.6em,
  ..pairs.map(((name, value)) => (strong(name), value)).flatten(),
)
#let listing(columns, titles, rows, ..options) = table(
  columns: columns, ..options,
  table.header(..titles.map(title => text(fill: soft, weight: "bold", title))),
  ..rows.flatten(),
)
#let rests-on(keys) = if keys != "" { emph[ † rests on our ruling #keys] }

#set document(title: "TDS conformance test report: " + report.product)
#set text(font: "Libertinus Serif", size: 9.5pt, lang: "en", ligatures: false)
#set table(stroke: (x, y) => (bottom: rule), inset: (left: 0pt, right: 5pt, y: 3pt))
#set page(
  paper: "a4", margin: (x: 20mm, top: 20mm, bottom: 22mm),
  footer: context aside(grid(
    columns: (1fr, auto), column-gutter: 5mm,
    [#report.product: #upper(report.verdict)#if report.record != none [; record #report.record.slice(0, 16)]],
    counter(page).display((page, pages) => [Page #page of #pages], both: true),
  )),
)
#set heading(numbering: "1")
#show heading.where(level: 1): set block(above: 1.8em, below: 0.9em)
#show heading.where(level: 2): set heading(numbering: none)
#show heading.where(level: 3): set heading(numbering: none, outlined: false)
#let title(body) = block(above: 1.4em, sticky: true, text(size: 11pt, weight: "bold", body))

#aside[Conformance test report: EULYNX Train Detection System, #report.specification]
#block(above: 0.8em, text(size: 19pt, weight: "bold", report.product))
#block(
  width: 100%, inset: 9pt, fill: tone(report.verdict).lighten(90%), stroke: (left: 4pt + tone(report.verdict)),
  text(size: 12pt)[#text(size: 16pt, upper(badge(report.verdict))) #h(0.8em) #report.headline],
)

#if report.caveats != () {
  title[What this run does not show]
  facts(report.caveats)
}

#title[Counts]
#let counts(titles, rows) = listing(
  (1fr, 12mm, 12mm, 22mm, 24mm, 19mm, 20mm, 24mm), titles, rows,
  align: (x, y) => if x == 0 { left } else { right },
)
#counts(
  ("", ..report.counts.map(pair => pair.first()), ""),
  (strong[Cases], ..report.counts.map(pair => str(pair.last())), ""),
)
#counts(
  ("Requirements", ..report.meanings.map(pair => pair.first())),
  report.documents.map(document => (strong(document.name), document.counts.map(str))),
)

#title[The run]
#facts(report.run)

#block(breakable: false)[
  #title[Signatures]
  #aside[#report.disclaimer A signature here covers the record whose digest stands above.]
  #listing(
    (26mm, 1.3fr, 0.6fr, 1fr), ("Role", "Name and organisation", "Date", "Signature"),
    ("Tested by", "Assessed by").map(role => (block(height: 9mm, align(horizon, role)), "", "", "")),
  )
]

#pagebreak()
#outline(depth: 1)

= The device and its claims
#for (name, pairs) in report.devices {
  heading(level: 2, name)
  facts(pairs)
}

= Deviations
#if report.failures == () [No case failed.]
#for failure in report.failures {
  heading(level: 3, failure.title)
  block(sticky: true, breakable: false, facts(failure.facts))
  let row(line) = {
    let marked(body) = if line.deviation { text(fill: tone("fail"), body) } else { body }
    let bytes = if line.bytes != "" { linebreak() + text(font: "DejaVu Sans Mono", size: 6.5pt, line.bytes) }
    (line.time, line.route, if line.deviation [*First deviation:* ] + line.text + bytes).map(marked)
  }
  if failure.lines != () { listing((26mm, 30mm, 1fr), ("Time", "From, to", "What led there"), failure.lines.map(row)) }
}
#if report.more_failures != () {
  heading(level: 2)[Further failed cases]
  aside[Their exchanges are in report.html.]
  listing((12mm, 1fr), ("No.", "Reason"), report.more_failures.map(((number, reason)) => (str(number), reason)))
}
#if report.unjudged != () {
  heading(level: 2)[Cases that were not judged]
  listing(
    (22mm, 1fr, 40mm), ("Verdict", "Reason", "Case no."),
    report.unjudged.map(((verdict, reason, numbers)) => (badge(verdict), reason, numbers)),
  )
}
#if report.known != () {
  heading(level: 2)[Known deviations]
  aside[The vendor declared these for a CI job. They change no verdict.]
  listing((1fr, 1fr), ("Case", "Reason"), report.known)
}

= Requirement matrix
#for document in report.documents {
  heading(level: 2, document.name)
  if document.caveat != none { block(sticky: true, aside(document.caveat)) }
  set text(size: 8.5pt)
  listing(
    (31mm, 1fr, 23mm, 21mm, 23mm), ("Identifier", "Requirement", "Section, page", "Verdict", "Cases"),
    document.requirements.map(row => (row.id, [#row.title#rests-on(row.rests_on)], row.place, badge(row.verdict), row.tally.split(", ").join("\n"))),
  )
}

= Response times
#let plot(marks) = box(width: 100%, height: 10pt, {
  place(dy: 2pt, rect(width: report.limit_at * 1%, height: 6pt, fill: rgb("#e6eaee")))
  for mark in marks {
    let width = (mark.right - mark.left + 1) * 1%
    place(dx: mark.left * 1%, if mark.late { text(fill: tone("fail"), size: 14pt, "×") } else {
      rect(width: width, height: 10pt, fill: tone("inspection"))
    })
  }
  place(dx: report.limit_at * 1%, dy: -1pt, line(angle: 90deg, length: 12pt, stroke: 1.2pt))
})
#if report.times == () [No response time was measured.] else [
  #block(sticky: true, aside[
    Each mark is a measured interval, and the upright line is the limit. A cross is a late answer.
    #if report.simulated [*These times are simulated.*]
  ])
  #listing(
    (1fr, 42mm, 15mm, 24mm, 22mm, 14mm), ("Requirement", "From 0 to the limit", "Limit", "Measured", "Least margin", "Answers"),
    report.times.map(row => ([#row.requirement #row.title], plot(row.marks), row.limit, row.measured, row.margin, str(row.count))),
  )
]

= Readings that the device chose
#if report.readings == () [No case met a choice that the specification leaves open.] else {
  listing(
    (1fr, 2fr, 12mm), ("Ruling", "The device's reading", "Cases"),
    report.readings.map(row => ([*#row.ruling* #row.title], row.seen, str(row.count))),
  )
}

= Attestations
#block(sticky: true, aside[No test can observe these requirements. What stands here is a person's word, and changes no verdict.])
#listing(
  (3fr, 2fr), ("Requirement", "Statement"),
  report.attested.map(((key, name, statements)) => (
    [*#key* #name], if statements == () { aside[not attested] } else { statements.join(linebreak()) },
  )),
)

= Method
#facts(report.method)
== Verdicts of a case
#facts(report.case_meanings.map(((verdict, meaning)) => (badge(verdict), meaning)))
== Verdicts of a requirement
#facts(report.meanings.map(((verdict, meaning)) => (badge(verdict), meaning)))

= Each requirement
#aside[The numbers are those of the list of cases at the end. A case counts here only for its checks of this requirement.]
#for document in report.documents {
  heading(level: 2, document.name)
  for row in document.requirements {
    heading(level: 3)[#row.id #h(0.5em) #row.title]
    [#badge(row.verdict)#rests-on(row.rests_on). #row.why #aside[Section #row.place]]
    for cases in row.cases { linebreak() + aside(cases) }
  }
}

= Rulings
#facts(report.rulings.map(ruling => ([#ruling.key #ruling.kind], [*#ruling.title.* #ruling.text])))

= List of cases
#for (name, cases) in report.features {
  heading(level: 3, name)
  set text(size: 8pt)
  grid(
    columns: (9mm, 20mm, 1fr), row-gutter: 0.5em,
    ..cases.map(((number, id, verdict)) => (str(number), badge(verdict), id)).flatten(),
  )
}
