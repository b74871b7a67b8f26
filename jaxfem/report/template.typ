// The look of the calculation report. Its content arrives as JSON, where a string is always plain text.
// Only a `math` field is evaluated, and none holds a user's words.

#let report = json(bytes(sys.inputs.report))
#let ink = rgb("#222222")
#let grey = rgb("#666666")
#let accent = rgb("#003F66")
#let alert = rgb("#D55E00")
#let rule = 0.5pt + grey

#set document(title: report.title)
#set text(font: ("Libertinus Serif", "DejaVu Sans"), size: 10.5pt, lang: report.lang, fill: ink)
#set text(ligatures: false, hyphenate: false, number-width: "tabular")
#set par(spacing: 0.9em)
#set page(
  paper: "a4",
  margin: (x: 56pt, top: 64pt, bottom: 60pt),
  header: context if counter(page).get().first() > 1 {
    text(8.5pt, grey)[#report.short_title #h(1fr) #report.kind]
  },
  footer: context text(8.5pt, grey)[#report.stamp #h(1fr) #counter(page).display("1 / 1", both: true)],
)
#set heading(numbering: "1.1")
#show heading: set text(accent)
#show heading.where(level: 1): set block(above: 1.7em, below: 0.8em)
#show math.equation.where(block: true): set align(left)

#let formula(source) = eval(source, mode: "math")
#let digit = 0.465em

#let cell(value) = {
  if type(value) == str {
    if value.len() > 36 { box(width: 14em, value) } else { value }
  } else if type(value) == array {
    // A number, and the digits of padding that align its decimal mark.
    box[#value.first()#h(value.last() * digit)]
  } else { formula(value.math) }
}

#let caption(title) = if title != "" {
  block(sticky: true, below: 0.6em, if type(title) == str { strong(title) } else { formula(title.math) })
}

#let listing(item) = {
  caption(item.title)
  table(
    columns: item.header.len(),
    align: (x, y) => (if item.numeric.at(x) { right } else { left }) + (if y == 0 { bottom } else { horizon }),
    inset: (x: 0.5em, y: if item.tall { 0.95em } else { 0.33em }),
    stroke: none,
    fill: (_, y) => if y > 0 and calc.even(y) { luma(245) },
    table.header(table.hline(stroke: rule), ..item.header.map(cell), table.hline(stroke: rule)),
    ..item.cells.map(cell),
    table.hline(stroke: rule),
  )
}

#let matrix(item) = {
  caption(item.title)
  let columns = item.header.len()
  table(
    columns: columns,
    align: right,
    inset: (x: 0.4em, y: 0.28em),
    stroke: (x, y) => if y > 0 and x > 0 { (left: if x == 1 { rule }, right: if x == columns - 1 { rule }) },
    table.header(..item.header.map(name => text(grey, cell(name)))),
    ..item.cells.enumerate().map(((i, value)) => {
      text(if calc.rem(i, columns) == 0 or value.first() == "0" { grey } else { ink }, cell(value))
    }),
  )
}

// A long, narrow table is cut into parts that can stand side by side.
#let parts(item, room) = {
  let columns = item.header.len()
  let rows = calc.quo(item.cells.len(), columns)
  if item.matrix or type(item.title) != str or rows <= 40 { return (item,) }
  if measure(text(9pt, listing(item))).width > 0.48 * room { return (item,) }
  // An even count keeps the two ends of a member together.
  let each = 2 * calc.ceil(rows / calc.ceil(rows / 26) / 2)
  let chunks = item.cells.chunks(each * columns)
  chunks.enumerate().map(((i, cells)) => item + (cells: cells, title: item.title + " …" * calc.min(i, 1)))
}

// Tables stand side by side while they fit, and one that is wider than the page is set smaller.
#let tables(items) = layout(room => {
  let (rows, used, gap) = ((), room.width, 16pt)
  for item in items.map(item => parts(item, room.width)).flatten() {
    let (size, draw) = if item.matrix { (8.5pt, matrix) } else { (9pt, listing) }
    let width = measure(text(size, draw(item))).width
    let body = text(size * calc.min(1, 0.99 * room.width / width), draw(item))
    if used + gap + width > room.width {
      rows.push(())
      used = -gap
    }
    rows.last().push((body: body, long: item.cells.len() > 30 * item.header.len()))
    used += gap + width
  }
  for row in rows {
    let body = grid(columns: row.len(), column-gutter: gap, ..row.map(one => one.body))
    block(above: 1.4em, below: 1.4em, breakable: row.any(one => one.long), body)
  }
})

#let equation(source) = layout(room => {
  let body = $display(#formula(source))$
  let fit = calc.min(1, 0.96 * room.width / measure(text(10pt, body)).width)
  pad(left: 1em, text(10pt * fit, math.equation(block: true, formula(source))))
})

#let pictures(item) = block(above: 1.2em, below: 1.2em, breakable: false, grid(
  columns: (1fr,) * item.across,
  column-gutter: 6pt,
  ..item.pictures.map(svg => image(bytes(svg), format: "svg", width: 100%)),
))

#let warning(words) = block(
  width: 100%,
  inset: 7pt,
  fill: alert.lighten(92%),
  stroke: (left: 2pt + alert),
  words,
)

#let signatures(item) = block(above: 1.4em, below: 1.4em, breakable: false, table(
  columns: (2fr, 2fr, 1fr),
  rows: 30pt,
  inset: 4pt,
  stroke: rule,
  ..item.cells.map(name => text(8pt, grey, name)),
))

#text(11pt, grey, upper(report.kind))
#block(above: 0.7em, below: 0.9em, text(20pt, accent, weight: "bold", report.title))

#for item in report.blocks {
  if item.kind == "heading" { heading(level: item.level, item.text) }
  if item.kind == "paragraph" { block(sticky: item.leads, par(item.text)) }
  if item.kind == "lead" { block(sticky: true, above: 1.3em, text(accent, strong(item.text))) }
  if item.kind == "bullets" { list(..item.items) }
  if item.kind == "warning" { warning(item.text) }
  if item.kind == "equation" {
    block(spacing: 0.9em, breakable: false, sticky: item.leads, equation(item.math))
  }
  if item.kind == "tables" { tables(item.tables) }
  if item.kind == "pictures" { pictures(item) }
  if item.kind == "signatures" { signatures(item) }
  if item.kind == "contents" { block(above: 1.4em, breakable: false, text(9.5pt, outline(title: none, depth: 1))) }
}
