// Lays out content.json. Its strings are only ever shown, never evaluated.
#let content = json("content.json")
#let (accent, muted, rule) = (rgb("#0b6477"), rgb("#55636f"), rgb("#c9d1d8"))

// A serial number or a name without spaces may break anywhere rather than leave its cell.
#let plain(string) = string.replace(regex("\S{15,}"), word => {
  if word.text.len() < 22 and word.text.match(regex("\d")) == none { word.text }
  else { word.text.clusters().join("\u{200b}") }
})

#set document(title: content.title)
#set text(font: "Libertinus Serif", size: 10.5pt, fill: rgb("#1b2733"), ligatures: false)
#set page(
  paper: "a4",
  margin: (x: 17mm, top: 18mm, bottom: 22mm),
  footer: context text(8pt, muted, grid(
    columns: (1fr, auto),
    column-gutter: 8mm,
    plain(content.footer),
    counter(page).display("1 / 1", both: true),
  )),
)
#show heading.where(level: 1): set text(14pt, accent)
#show heading.where(level: 1): set block(above: 1.5em, below: 0.8em)
#show heading.where(level: 2): set text(11pt)

#let facts(part) = grid(
  columns: (1fr, 2fr),
  column-gutter: 5mm,
  row-gutter: 0.65em,
  ..part.pairs.map(pair => (text(muted, plain(pair.at(0))), plain(pair.at(1)))).flatten(),
)

#let listing(part) = {
  if part.title != "" { heading(level: 2, part.title) }
  set text(8.5pt)
  set par(leading: 0.45em)
  set table.cell(breakable: false)
  table(
    columns: part.columns.map(column => column.width * 1fr),
    align: part.columns.map(column => if column.digits == none { left } else { right }),
    inset: (x: 3.5pt, y: 3.2pt),
    stroke: (x, y) => (bottom: if y == 0 { 0.7pt + muted } else { 0.3pt + rule }),
    table.header(..part.columns.map(column => strong(column.label))),
    ..part.cells.map(plain),
  )
}

#text(20pt, weight: "bold", plain(content.title))
#v(-0.7em)
#text(12pt, muted, plain(content.subtitle))

#for section in content.sections {
  if section.new_page { pagebreak(weak: true) }
  heading(section.title)
  for part in section.parts {
    if part.kind == "text" { par(plain(part.text)) }
    else if part.kind == "facts" { block(facts(part)) }
    else if part.kind == "table" { listing(part) }
    else {
      block(breakable: false, {
        heading(level: 2, part.title)
        align(center, image(part.file, width: 88%, alt: part.title))
      })
    }
  }
}
