#import "style.typ": *

#let statement(part) = for device in report.devices {
  if report.devices.len() > 1 { heading(level: 2, device.name) }
  set text(size: 8.5pt)
  if not device.has_profile {
    [No profile describes this device, so nothing was declared.]
    continue
  }
  for table in device.at(part) {
    heading(level: 3, table.title)
    listing(table.widths.map(width => width * 1fr), table.columns, table.rows)
  }
}
#let citation(case) = {
  [*#case.number* #case.scenario]
  let notes = (case.element, case.why).filter(note => not blank(note))
  if notes != () { text(fill: soft)[ (#notes.join("; "))] }
}

= Implementation conformance statement (ICS)
#lead-in[What the product claims, and what not. Cases that need something unclaimed are not applicable.]
#statement("ics")

= Implementation extra information for testing (IXIT)
#lead-in[The links and values that the test used. The folder test-basis holds the profile, without its secrets.]
#statement("ixit")

= From requirements to cases
#lead-in[
  Each requirement cites up to three cases that show its verdict best, by their numbers in Annex F. A case
  counts here only for its checks of this requirement. The file trace.csv has all cases. An identifier with an
  asterisk (\*) is our own, and the words for each requirement are our own throughout.
]
#for document in report.documents {
  heading(level: 2, document.name)
  if document.caveat != none { lead-in(document.caveat) }
  set text(size: 8.5pt)
  let row(requirement) = (
    [#requirement.id \ #aside(requirement.place)],
    [#requirement.title#rests-on(requirement.rests_on) \ #aside(requirement.demand + requirement.resolution)],
    [#badge(requirement.verdict) \ #aside(requirement.tally.split(", ").join("\n"))],
    if requirement.cited == () { aside(requirement.why) } else { requirement.cited.map(citation).join(linebreak()) },
  )
  if document.requirements != () {
    set table.cell(breakable: false)
    listing(
      (29mm, 1fr, 23mm, 1.5fr), ("Identifier, section", "Requirement", "Verdict, cases", "Shown by"),
      document.requirements.map(row),
    )
  }
  facts(document.untested.map(((verdict, ids)) => (badge(verdict), text(size: 7.5pt, ids))))
}

= From transitions to cases
#if report.machines == () [It is not known for this run which case takes which transition.] else {
  lead-in[
    The transitions that a correct device, configured as in Annex B, takes in the scenarios of this run after their
    set-up. They are worked out from the state machines, as no test can observe them. Each cites the passed cases
    that take fewest other transitions. The file transitions.csv has all cases. A transition that no
    scenario takes may need another configuration, happen only when a device is first switched on, or belong
    to cases that did not run.
    #if report.scope_and_depth.any(pair => pair.first() == "Guarantee") [
      Generated tests are not traced here. The guarantee on page 1 counts their transitions in another way:
      one for each stimulus in each state of a whole element.
    ]
  ]
}
#for machine in report.machines {
  heading(level: 3, machine.name)
  set text(size: 8.5pt)
  let row(transition) = (
    transition.id,
    if transition.best == none { text(fill: tone("fail"))[No case that takes it passed] } else { citation(transition.best) },
    transition.others.map(str).join(", ", default: ""), str(transition.passed), str(transition.failed),
  )
  if machine.transitions != () {
    listing(
      (36mm, 1fr, 19mm, 12mm, 11mm), ("Transition", "Shown by", "Also by", "Passed", "Failed"),
      machine.transitions.map(row), align: (x, _) => if x > 2 { right } else { left },
    )
  }
  if machine.untaken != () [*Taken by no scenario of this run:* #machine.untaken.join(", ").]
}

= Rulings
#facts(report.rulings.map(ruling => ([#ruling.key #ruling.kind], [*#ruling.title.* #ruling.text])))

= From cases to requirements
#lead-in[
  Under each case stand its finding and the requirements that it fails, the requirements and transitions that cite it, and the
  other requirements that it checks. A number alone is an Eu.TDS identifier. In a merge, a case also names the
  run that gave its verdict, its element's timers in the order of Annex B, and how many cases on other timer
  values it covers.
]
#for (name, cases) in report.features {
  heading(level: 3, name)
  set text(size: 7.5pt)
  set par(leading: 0.35em)
  let row(case) = (str(case.number), badge(case.verdict), [#case.id \ #text(fill: soft, case.note)])
  grid(columns: (9mm, 19mm, 1fr), row-gutter: 0.6em, ..cases.map(row).flatten())
}
