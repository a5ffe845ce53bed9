// Lays out content.json. Its strings are only ever shown, never evaluated.
#let content = json("content.json")
#let (accent, muted, rule) = (rgb("#0b6477"), rgb("#55636f"), rgb("#c9d1d8"))

// A serial number or a name without spaces may break anywhere rather than leave its cell.
// `room` is in capital letters; ordinary words are narrower.
#let plain(string, room: 30) = string.split(" ").map(word => {
  if word.len() <= room { return word }
  let letters = word.clusters()
  let is-ordinary = word.match(regex("[0-9]|[A-Z]{3}")) == none
  if letters.len() <= room * (if is-ordinary { 1.3 } else { 1 }) { word } else { letters.join("\u{200b}") }
}).join(" ")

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

#let listing(part, width) = {
  if part.title != "" { heading(level: 2, part.title) }
  set text(8.5pt)
  set par(leading: 0.45em)
  set table.cell(breakable: false)
  let total = part.columns.map(column => column.width).sum()
  let rooms = part.columns.map(column => (width * column.width / total - 7pt) / 1.7mm)
  table(
    columns: part.columns.map(column => column.width * 1fr),
    align: part.columns.map(column => if column.digits == none { left } else { right }),
    inset: (x: 3.5pt, y: 3.2pt),
    stroke: (x, y) => (bottom: if y == 0 { 0.7pt + muted } else { 0.3pt + rule }),
    table.header(..part.columns.map(column => strong(column.label))),
    ..part.cells.enumerate().map(((index, cell)) => plain(cell, room: rooms.at(calc.rem(index, rooms.len())))),
  )
}

#text(20pt, weight: "bold", plain(content.title))
#v(-0.7em)
#text(12pt, muted, plain(content.subtitle))

#for (index, section) in content.sections.enumerate() {
  if section.new_page {
    // The contents close the opening sections.
    if index == content.sections.position(each => each.new_page) {
      v(1.5em)
      block(breakable: false, text(9.5pt, outline(title: none, depth: 1)))
    }
    pagebreak(weak: true)
  }
  set page(flipped: true) if section.wide
  heading(section.title)
  for part in section.parts {
    if part.kind == "text" { par(plain(part.text)) }
    else if part.kind == "facts" { block(facts(part)) }
    else if part.kind == "table" { listing(part, if section.wide { 263mm } else { 176mm }) }
    else {
      block(breakable: false, {
        heading(level: 2, part.title)
        align(center, image(part.file, width: 88%, alt: part.title))
      })
    }
  }
}
