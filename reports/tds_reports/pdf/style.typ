// What all parts of the report share. Every value comes from `report`, a JSON document, and is shown as text.
#let report = json(bytes(sys.inputs.report))
#let given = report.given
#let draft = report.missing != ()

#let soft = rgb("#566170")
#let rule = 0.4pt + rgb("#c8ced6")
#let tones = (pass: "#17672f", fail: "#b01b1b", error: "#6d2a9c", inspection: "#14568f", not-applicable: "#566170")
#let tone(verdict) = rgb(tones.at(verdict, default: "#7d5200"))
#let badge(verdict) = text(fill: tone(verdict), weight: "bold", if verdict == "fail" { "FAIL" } else { verdict })
#let aside(body) = text(fill: soft, size: 0.92em, body)
#let lead-in(body) = block(sticky: true, aside(body))
#let title(body) = block(above: 1.3em, below: 0.7em, sticky: true, text(size: 11pt, weight: "bold", body))
#let panel(colour, body) = block(
  width: 100%, inset: 8pt, fill: colour.lighten(90%), stroke: (left: 4pt + colour), body,
)

// A row whose value is empty is left out. A value that the report must state goes through `needed`.
#let blank(value) = value == none or value == ""
#let needed(value) = if blank(value) { text(fill: tone("missing"), style: "italic")[missing] } else { value }
#let facts(pairs) = grid(
  columns: (38mm, 1fr), column-gutter: 3mm, row-gutter: 0.7em,
  ..pairs.filter(pair => not blank(pair.last())).map(((name, value)) => (strong(name), value)).flatten(),
)
#let listing(columns, titles, rows, ..options) = table(
  columns: columns, ..options,
  table.header(..titles.map(title => text(fill: soft, weight: "bold", title))),
  ..rows.flatten(),
)
#let rests-on(keys) = if keys != "" { emph[ † rests on our ruling #keys] }
