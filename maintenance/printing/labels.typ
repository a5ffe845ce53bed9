// Lays out labels on a sheet.
#import "common.typ": *

#let sheet = content.sheet
#let (width, height) = (sheet.width * 1mm, sheet.height * 1mm)
// Printers place a sheet only to within a millimetre or two.
#let margin = calc.min(height / 12, 3mm)
#let side = calc.min(height - 2 * margin, width * 0.44)
#let room = width - side - 2 * margin - 1mm
#let size = calc.clamp(room / 3mm, 6, 12) * 1pt

#set document(title: content.title)
#set page(paper: sheet.paper, margin: 0mm)
#set text(lang: language, font: "Libertinus Serif", size: size, ligatures: false)
#set par(leading: 0.35em, spacing: 0.5em)

// A number is made smaller to stay on one line, and broken only if it would be too small to read.
#let number(string) = context {
  let whole = text(1.25 * size, weight: "bold", string)
  let factor = calc.min(room / measure(whole).width * 0.98, 1)
  let fitted = calc.max(1.25 * size * factor, 5.5pt)
  text(fitted, weight: "bold", if fitted > 5.5pt { string } else { plain(string, room: 1) })
}

#let shortened(string, most) = {
  let letters = string.clusters()
  plain(if letters.len() > most { letters.slice(0, most).join() + "…" } else { string }, room: room / (0.62 * size))
}

#let one(label) = if label != none {
  box(width: width, height: height, inset: margin, clip: true, grid(
    columns: (side, room),
    rows: height - 2 * margin,
    column-gutter: 1mm,
    align: left + horizon,
    image(bytes(label.code), format: "svg", width: side),
    {
      let line = calc.floor(room / (0.5 * size))
      par(number(label.number))
      par(shortened(label.name, 2 * line))
      par(text(0.85 * size, shortened(label.place, line)))
    },
  ))
}

#for labels in content.labels.chunks(sheet.columns * sheet.rows) {
  pagebreak(weak: true)
  align(center + horizon, grid(
    columns: (width,) * sheet.columns,
    rows: (height,) * sheet.rows,
    column-gutter: sheet.gap * 1mm,
    ..labels.map(one),
  ))
}
