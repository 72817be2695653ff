#import "style.typ": *

#let name = if blank(given.report.number) { "Test report" } else { "Test report " + given.report.number }
#set document(title: if draft { "DRAFT: " } + name + ": " + report.product)
#set text(font: "Libertinus Serif", size: 9.5pt, lang: "en", ligatures: false)
#set par(leading: 0.5em)
#set table(stroke: (x, y) => (bottom: rule), inset: (left: 0pt, right: 5pt, y: 3pt))
#set page(
  paper: "a4", margin: (x: 20mm, top: 20mm, bottom: 22mm),
  header: if draft { align(center, text(fill: tone("missing"), weight: "bold")[DRAFT: not for issue]) },
  footer: context aside(grid(
    columns: (1fr, auto), column-gutter: 5mm,
    [#name. #report.product: #upper(report.verdict)#if report.record != none [; record #report.record.slice(0, 16)]],
    counter(page).display((page, pages) => [Page #page of #pages], both: true),
  )),
)
#set heading(numbering: "1.1")
#show heading.where(level: 1): set block(above: 1.8em, below: 0.9em)
#show heading.where(level: 3): set heading(numbering: none, outlined: false)

#include "front.typ"
#include "results.typ"

#pagebreak()
#counter(heading).update(0)
#set heading(numbering: (..numbers) => {
  if numbers.pos().len() == 1 { "Annex " }
  numbering("A.1", ..numbers)
})
#include "annexes.typ"

#block(above: 2em, width: 100%, stroke: (top: 1pt), inset: (top: 6pt), align(center)[*End of report* \ #name])
