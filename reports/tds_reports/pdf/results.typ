#import "style.typ": *

= Results
Annex C gives the verdict on each requirement, and Annex F that on each case.

== Findings
#if report.findings == () [No case failed.] else {
  lead-in[A finding is a group of cases that failed in the same way. #report.overview]
}
#for (number, finding) in report.findings.enumerate(start: 1) {
  heading(level: 3)[Finding #number#if finding.wrong_side { text(fill: tone("fail"))[, wrong-side] }: #finding.title]
  facts(finding.facts)
  let row(line) = {
    let marked(body) = if line.deviation { text(fill: tone("fail"), body) } else { body }
    let bytes = if line.bytes != "" { linebreak() + text(font: "DejaVu Sans Mono", size: 6.5pt, line.bytes) }
    (line.time, line.route, if line.deviation [*First deviation:* ] + line.text + bytes).map(marked)
  }
  if finding.lines != () {
    listing((26mm, 30mm, 1fr), ("Time", "From, to", "What led there"), finding.lines.map(row))
  }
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

== Cases by element
#{
  set text(size: 8.5pt)
  listing(
    (1fr, 1.2fr, 2fr, 2fr), ("Device", "Element", "Cases", "Failed case no."),
    report.elements.map(row => (row.device, row.element, row.tally, text(fill: tone("fail"), row.failed))),
    inset: (left: 0pt, right: 5pt, y: 2pt),
  )
}

== Response times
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

== Readings that the device chose
#if report.readings == () [No case met a choice that the specification leaves open.] else {
  listing(
    (1fr, 2fr, 12mm), ("Ruling", "The device's reading", "Cases"),
    report.readings.map(row => ([*#row.ruling* #row.title], row.seen, str(row.count))),
  )
}

== Attestations
#block(sticky: true, aside[No test can observe these requirements. What stands here is a person's word, and changes no verdict.])
#listing(
  (3fr, 2fr), ("Requirement", "Statement"),
  report.attested.map(((key, name, statements)) => (
    [*#key* #name], if statements == () { aside[not attested] } else { statements.join(linebreak()) },
  )),
)
