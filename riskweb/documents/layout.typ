// Lays out a Document.
#import "common.typ": *

#set document(title: content.title)
#set text(lang: language, font: "Libertinus Serif", size: 10.5pt, fill: rgb("#1b2733"), ligatures: false)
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

#let subheading(part) = if part.title != "" { heading(level: 2, outlined: false, plain(part.title)) }

// Facts with a title stay on one page, unless they are long.
#let facts(part) = block(breakable: part.title == "" or part.pairs.flatten().map(str.len).sum(default: 0) > 3000, above: 1.2em, {
  subheading(part)
  set text(9pt) if part.only_in_print
  block(grid(
    columns: (1fr, if part.title == "" { 2fr } else { 4fr }),
    column-gutter: 5mm,
    row-gutter: 0.75em,
    ..part.pairs.map(pair => (text(muted, plain(pair.at(0))), plain(pair.at(1)))).flatten(),
  ))
})

#let tiles(part) = grid(
  columns: (1fr,) * part.pairs.len(),
  inset: 7pt,
  fill: rgb("#e6f1f3"),
  stroke: 3pt + white,
  ..part.pairs.map(((figure, label)) => {
    text(if figure.len() > 12 { 11pt } else { 16pt }, accent, weight: "bold", plain(figure, room: 18))
    linebreak()
    text(9pt, plain(label))
  }),
)

// A column is widened to its heading's longest word, at the cost of those with room to spare.
#let column-widths(columns, width) = {
  let total = columns.map(column => column.width).sum()
  let given = columns.map(column => width * column.width / total)
  let word-width(word) = measure(text(8.5pt, strong(word))).width + 7.5pt
  let least = columns.map(column => calc.min(calc.max(..column.label.split(" ").map(word-width)), 28mm))
  let spares = given.zip(least).map(((has, needs)) => calc.max(has - needs, 0pt))
  // With too many columns for the page, none can be helped.
  if least.sum() >= width { return given }
  let kept = (width - least.sum()) / spares.sum()
  least.zip(spares).map(((needs, spare)) => needs + kept * spare)
}

#let listing(part, width) = context {
  subheading(part)
  set text(8.5pt)
  set par(leading: 0.45em)
  set table.cell(breakable: false)
  let widths = column-widths(part.columns, width)
  let rooms = widths.map(each => (each - 7pt) / 1.7mm)
  table(
    columns: widths.map(each => each / 1pt * 1fr),
    align: part.columns.map(column => if column.digits == none { left } else { right }),
    inset: (x: 3.5pt, y: 3.2pt),
    stroke: (x, y) => (bottom: if y == 0 { 0.7pt + muted } else { 0.3pt + rule }),
    table.header(..part.columns.map(column => strong(plain(column.label)))),
    ..part.cells.enumerate().map(((index, cell)) => plain(cell, room: rooms.at(calc.rem(index, rooms.len())))),
  )
  if part.note != "" { block(above: 0.7em, text(muted, part.note)) }
}

#text(20pt, weight: "bold", plain(content.title))
#v(-0.7em)
#text(12pt, muted, plain(content.subtitle))

#let shown(part, width) = {
  if part.kind == "text" { par(plain(part.text)) }
  else if part.kind == "headline" { par(text(13pt, weight: "bold", plain(part.text))) }
  else if part.kind == "facts" { facts(part) }
  else if part.kind == "tiles" { tiles(part) }
  else if part.kind == "points" { subheading(part); list(..part.texts.map(plain)) }
  else if part.kind == "table" { listing(part, width) }
  else {
    block(breakable: false, width: 100%, {
      subheading(part)
      align(center, image(part.file, width: part.width * 100%, alt: part.title))
    })
  }
}

#let contents = block(breakable: false, text(9.5pt, outline(title: none, depth: 1)))
#let first-break = content.sections.position(each => each.new_page)
#let first-appendix = content.sections.position(each => each.is_appendix)

#for (index, section) in content.sections.enumerate() {
  // The contents close the opening sections, or follow a first page that must stand alone.
  if index == first-break and first-appendix == none and section.title != "" { v(1.5em); contents }
  if section.new_page or index == first-appendix { pagebreak(weak: true) }
  if index == first-break and first-appendix != none {
    heading(outlined: false, content.contents)
    contents
  }
  set page(flipped: true) if section.wide
  if section.is_appendix {
    heading(content.appendix + " " + numbering("A", index - first-appendix + 1) + ". " + section.title)
  } else if section.title != "" { heading(section.title) }
  for part in section.parts { shown(part, if section.wide { 263mm } else { 176mm }) }
}
