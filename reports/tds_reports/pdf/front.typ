// Page 1, the particulars of ISO/IEC 17025 and the method.
#import "style.typ": *

#grid(
  columns: (1fr, auto), column-gutter: 5mm,
  text(size: 13pt, weight: "bold")[Test report #given.report.number],
  if not blank(given.report.issued) [Issued #given.report.issued],
)
#block(above: 0.7em, aside[Conformance of a EULYNX Train Detection System with #report.specification])
#block(above: 0.9em, text(size: 19pt, weight: "bold", report.product))
#panel(tone(report.verdict), text(size: 12pt)[
  #text(size: 16pt, upper(badge(report.verdict))) #h(0.8em) #report.headline
])

#if report.findings != () {
  // Up to ten wrong-side findings are named here. The others only fill a list of four.
  let wrong-side = report.findings.filter(finding => finding.wrong_side).len()
  let entries(from, to) = for (index, finding) in report.findings.enumerate() {
    if from <= index and index < to {
      block(spacing: 0.7em)[*Finding #(index + 1): #finding.title* #if wrong-side <= 4 { aside[(#finding.brief)] }]
    }
  }
  if wrong-side > 0 {
    panel(tone("fail"))[
      #text(fill: tone("fail"), weight: "bold")[Wrong-side failures:] #report.wrong_side_meaning.
      #entries(0, calc.min(wrong-side, 10))
      #if wrong-side > 10 [And #(wrong-side - 10) more.]
    ]
  }
  entries(wrong-side, 4)
  block(above: 0.9em, below: 1.3em)[#report.overview Section 3.1 has them all.]
}
#if report.not_met != () { panel(tone("fail"))[*Attested as NOT MET:* #report.not_met.join(", "). See the attestations in section 3.] }
#if not blank(given.report.replaces) {
  panel(soft)[*Amended report.* It replaces test report #given.report.replaces. Section 1 says what was changed.]
}
#if draft {
  panel(tone("missing"))[
    *This is a draft.* Missing: #report.missing.map(((what, key)) => [#what #aside[(#key)]]).join(", ").
    Give them with `report --details FILE`.
  ]
}
#if report.conflicts != () { panel(tone("missing"))[*Dates in conflict.* #report.conflicts.join(" ")] }

#facts((
  ("Laboratory", given.laboratory.name),
  ("Customer", given.customer.name),
  ("Serial number", given.item.serial_number),
  ("Tested", report.tested),
  ("Record SHA-256", report.record),
  ("Claimed", report.claimed),
  ("Not attested", if report.unattested > 0 [#report.unattested of the requirements that no test can observe; see section 3.]),
  ..report.scope_and_depth,
))

#if report.caveats != () {
  title[What this run does not show]
  facts(report.caveats)
}

// The signatures take the foot of page 1. If room is short, the counts move to page 2.
#place(bottom, float: true, clearance: 1em)[
  #title[Authorisation]
  #aside[
    The results relate only to the item tested, as it was received and in the configurations of Annex B.
    #report.disclaimer It may be reproduced only in full, unless the laboratory approves otherwise.
    A signature here covers all its pages, and the record whose digest stands on page 1.
  ]
  #listing(
    (26mm, 1.3fr, 0.6fr, 1fr), ("Role", "Name and function", "Date", "Signature"),
    (("Tested by", ""), ("Assessed by", ""), ("Authorised by", needed(given.report.authorised_by)))
      .map(row => (..row, "", "")),
    inset: (_, y) => (left: 0pt, right: 5pt, y: if y == 0 { 3pt } else { 9pt }),
  )
]

#let counts(titles, rows) = listing(
  (1fr, 11mm, 11mm, 22mm, 24mm, 18mm, 19mm, 24mm), titles, rows,
  align: (x, y) => if x == 0 { left } else { right },
)
#block(breakable: false, above: 1.3em, {
  title[Counts]
  counts(
    ("", ..report.counts.map(pair => pair.first()), ""),
    (strong[Cases], ..report.counts.map(pair => str(pair.last())), ""),
  )
  counts(
    ("Requirements", ..report.meanings.map(pair => pair.first())),
    report.requirement_counts.map(((name, numbers)) => (strong(name), numbers.map(str))),
  )
})

#block(breakable: false, above: 2em, outline(depth: 1))

= Particulars
#facts((
  ("Report number", needed(given.report.number)),
  ("Date of issue", needed(given.report.issued)),
  ("Replaces", given.report.replaces),
  ("Changes", given.report.changes),
  ("Laboratory", [#needed(given.laboratory.name) \ #needed(given.laboratory.address)]),
  ("Accreditation", given.laboratory.accreditation),
  ("Customer", [#needed(given.customer.name) \ #needed(given.customer.contact)]),
  ("Item", [#report.product \ #given.item.description]),
  ("Serial number", needed(given.item.serial_number)),
  ("Condition", needed(given.item.condition)),
  ("Date of receipt", needed(given.item.received)),
  ("Dates of test", report.tested + " (UTC)"),
  ("Place of test", needed(given.test.place)),
  ("Conditions of test", given.test.conditions),
  ("External results", given.test.external_results),
  (
    "Declared data",
    [The product's name and version, its claims (Annex A), its values (Annex B) and the attestations were
      declared for the test. The results are valid only if they are right.],
  ),
))

== Equipment and calibration
#if given.equipment == () { needed(none) } else {
  listing(
    (1fr, 1fr, 1.4fr, 22mm), ("Equipment", "Identifier", "Calibration", "Valid until"),
    given.equipment.map(piece => (
      needed(piece.name), needed(piece.identifier), needed(piece.calibration),
      if blank(piece.calibrated_until) [–] else { piece.calibrated_until },
    )),
  )
}

== The run
#facts(report.run)

== The device as tested
#for device in report.devices {
  if report.devices.len() > 1 { heading(level: 3, device.name) }
  facts(device.seen)
}

= Method
#facts(report.method)

== Departures from the method
#facts((
  ("Stated by the laboratory", needed(given.test.departures)),
  (
    "Shown by the record",
    if report.caveats == () [None] else [
      The limits under "What this run does not show": #report.caveats.map(pair => pair.first()).join("; ").
    ],
  ),
))

== Decision rule for times
#facts(report.decision_rule)

== Verdicts of a case
#facts(report.case_meanings.map(((verdict, meaning)) => (badge(verdict), meaning)))

== Verdicts of a requirement
#facts(report.meanings.map(((verdict, meaning)) => (badge(verdict), meaning)))
