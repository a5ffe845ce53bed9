// Lays out a paper checklist for each device.
#import "common.typ": *

#set document(title: content.title)
#set text(lang: language, font: "Libertinus Serif", size: 10.5pt, ligatures: false)
#let tick = box(width: 4.5mm, height: 4.5mm, stroke: 0.6pt, baseline: 25%)

#for sheet in content.pages {
  // The footer names the device, in case its tasks run over the page.
  set page(paper: "a4", margin: (x: 17mm, top: 16mm, bottom: 24mm), footer: text(8pt, muted, {
    plain(sheet.name.clusters().slice(0, calc.min(sheet.name.clusters().len(), 100)).join())
    linebreak()
    content.footer
  }))
  grid(
    columns: (1fr, 26mm),
    column-gutter: 5mm,
    {
      par(text(16pt, weight: "bold", plain(sheet.name)))
      grid(
        columns: (auto, 1fr),
        column-gutter: 5mm,
        row-gutter: 0.55em,
        ..sheet.facts.map(pair => (text(muted, pair.at(0)), plain(pair.at(1)))).flatten(),
      )
    },
    image(bytes(sheet.code), format: "svg", width: 26mm),
  )
  for warning in sheet.warnings { block(width: 100%, inset: 6pt, stroke: 1pt, strong(plain(warning))) }
  par(text(muted, sheet.remark))
  if sheet.tasks != () {
    set table.cell(breakable: false)
    table(
      columns: (1fr, 28mm, 20mm, 20mm, 20mm),
      align: (left + horizon, right + horizon, center + horizon, center + horizon, center + horizon),
      inset: (x: 4pt, y: 7pt),
      stroke: 0.4pt + muted,
      table.header(..content.headings.map(strong)),
      ..sheet.tasks.map(task => (
        [#plain(task.text)#if task.help != "" [\ #text(8.5pt, muted, plain(task.help))]],
        text(muted, plain(task.unit, room: 14)),
        tick, tick, tick,
      )).flatten(),
    )
  }
  block(breakable: false, above: 8mm, {
    content.results.map(label => [#tick#h(2mm)#label]).join(h(8mm))
    grid(
      columns: (22mm, 1fr),
      rows: 10mm,
      align: bottom,
      ..content.blanks.map(label => (label, line(length: 100%, stroke: 0.4pt))).flatten(),
    )
  })
}
