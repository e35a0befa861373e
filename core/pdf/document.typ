// Every value here is a string from JSON. Typst sets a string as it is, and never reads it as markup.
#let data = json(bytes(sys.inputs.document))
#let muted = luma(90)
#let rule = 0.4pt + luma(190)
#let accent = rgb("#1f4e8c")

#set document(title: data.title, author: data.issuer, date: none)
#set text(font: "Noto Sans CJK SC", lang: "zh", region: "cn", size: 9.5pt)
#set page(
  paper: "a4",
  flipped: data.landscape,
  margin: (x: 16mm, top: 18mm, bottom: 20mm),
  footer: context text(size: 8pt, fill: muted, grid(
    columns: (1fr, auto),
    column-gutter: 1em,
    (data.issuer, data.title, data.subtitle, data.warning).filter(part => part != "").join(" · "),
    counter(page).display("1 / 1", both: true),
  )),
)
#show heading: set text(size: 11.5pt, fill: accent)
#show heading: set block(above: 1.6em, below: 0.8em)

#text(fill: muted, data.issuer) #h(1fr) #text(fill: rgb("#9a5b00"), data.warning)
#block(above: 1em, below: 0.9em)[#text(size: 19pt, data.title) #h(1fr) #text(size: 11pt, data.subtitle)]
#line(length: 100%, stroke: 1pt + accent)

#for section in data.sections {
  if section.heading != "" { heading(section.heading) }
  if section.facts.len() > 0 {
    grid(
      columns: (7.5em, 1fr) * if data.landscape { 3 } else { 1 },
      column-gutter: 1em,
      row-gutter: 0.95em,
      ..section.facts.map(((label, value)) => (text(fill: muted, label), value)).flatten(),
    )
  }
  if section.rows.len() > 0 {
    set text(size: 8.5pt)
    table(
      columns: range(section.columns.len()).map(place => if place in section.wide { 1fr } else { auto }),
      align: section.figures.map(is-figure => horizon + if is-figure { right } else { left }),
      stroke: (_, _) => (bottom: rule),
      fill: (_, row) => if row == 0 { luma(242) },
      inset: (x: 6pt, y: 5.5pt),
      table.header(..section.columns),
      ..section.rows.flatten().map(cell => table.cell(breakable: false, cell)),
    )
  }
  for note in section.notes { block(above: 0.9em, text(size: 8.5pt, fill: muted, note)) }
}
