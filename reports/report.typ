// Lays out reports/document.py's Document. Its strings are shown as they are; only equations, which
// Epilever itself writes, are evaluated.
#let doc = json(bytes(sys.inputs.data))

#let ink = rgb("#1F2933")
#let muted = rgb("#5A6472")
#let accent = rgb("#005A8E")
#let rule = 0.5pt + rgb("#D5D9DF")
#let good = rgb("#00704F")
#let bad = rgb("#B03A00")

#let shortened(words, most) = {
  let letters = words.replace("\n", " ").clusters()
  if letters.len() > most { letters.slice(0, most).join() + "…" } else { letters.join() }
}

#set document(title: doc.title)
#set text(font: "DejaVu Sans", size: 9pt, fill: ink, lang: "en")
#set par(leading: 0.65em, spacing: 1em)
#set list(spacing: 0.8em, marker: text(fill: accent)[•])
#set page(paper: "a4", margin: (x: 20mm, top: 18mm, bottom: 22mm), footer: context {
  set text(size: 7pt, fill: muted)
  grid(
    columns: (1fr, auto),
    gutter: 1em,
    if here().page() > 1 { shortened(doc.title, 70) },
    [#doc.imprint · page #counter(page).display("1 of 1", both: true)],
  )
})
#show heading.where(level: 1): set text(size: 13pt, fill: accent)
#show heading.where(level: 1): set block(above: 1.8em, below: 0.9em)
#show heading.where(level: 2): set text(size: 10pt)
#show heading.where(level: 2): set block(above: 1.6em, below: 0.7em)
#show math.equation: set text(size: 11pt, top-edge: "bounds", bottom-edge: "bounds")
// A long path or name has nowhere to break, and would run off the page.
#show regex("\S{36,}"): word => word.text.clusters().chunks(12).map(array.join).join(sym.zws)

#let ruled(columns, headings, cells, ..options) = table(
  columns: columns,
  stroke: (_, y) => (bottom: if y == 0 and headings != () { 0.8pt + accent } else { rule }),
  inset: (x: 5pt, y: 4.5pt),
  ..options,
  ..if headings != () { (table.header(..headings.map(text.with(size: 8pt, weight: "bold", fill: muted))),) },
  ..cells,
)

// Kept on one page unless it is too long for that to be worth a gap.
#let together(body) = layout(area => block(
  breakable: measure(body, width: area.width).height > area.height / 3,
  width: 100%,
  body,
))

#let tables = doc.sections.map(section => section.blocks).flatten().filter(item => item.kind == "Table")

#let subscripted(name) = {
  let (letter, ..index) = name.split("_")
  letter + sub(index.join())
}

#let data-table(item) = block(above: 1.6em, together({
  heading(level: 2, item.title)
  set text(size: 8.5pt)
  // Columns share the width by their longest cell, within bounds that keep each readable.
  // Tables with the same headings are measured together, so that they line up.
  let alike = if item.headings == () { (item,) } else { tables.filter(other => other.headings == item.headings) }
  let longest = (item.headings, ..alike.map(other => other.rows).join()).filter(row => row != ())
  let columns = range(item.rows.first().len()).map(at => {
    calc.clamp(calc.max(..longest.map(row => row.at(at).clusters().len())) + 4, 10, 50) * 1fr
  })
  let symbols = item.headings.position(heading => heading == "Symbol")
  let cells = item.rows.map(row => row.enumerate().map(((at, cell)) => if at == symbols { subscripted(cell) } else { cell }))
  ruled(columns, item.headings, cells.flatten())
}))

#let plot(item) = block(breakable: false, above: 1.6em, {
  heading(level: 2, item.title)
  image(bytes(item.svg), format: "svg", width: 100%, alt: item.title)
  if item.caption != "" { block(above: 0.5em, text(size: 8pt, fill: muted, item.caption)) }
})

#let fitted(body) = layout(area => {
  let width = measure(body).width
  if width > area.width { scale(area.width / width * 100%, reflow: true, box(width: width, body)) } else { body }
})

#let equations(item) = context {
  let set-maths(source) = box(eval("display(" + source + ")", mode: "math"))
  let sides = item.rows.map(((maths, _)) => {
    let (subject, ..rest) = maths.split("&")
    (set-maths(subject), set-maths("\"\" " + rest.join()))
  })
  // Both sides share a cell, and so a baseline; padding the left one lines the relations up.
  let indent = calc.max(..sides.map(((subject, _)) => measure(subject).width))
  together(ruled(
    (3fr, 2fr),
    (),
    align: horizon,
    inset: (x: 5pt, y: 6pt),
    sides.zip(item.rows).map((((subject, rest), (_, meaning))) => (
      fitted(h(indent - measure(subject).width) + subject + h(0.3em) + rest),
      text(size: 8.5pt, fill: muted, meaning),
    )).flatten(),
  ))
}

#let checks(item) = together(ruled(
  (auto, auto, 1fr),
  ("Check", "Result", "What was measured"),
  item.items.map(check => (
    check.name.replace(regex("^."), first => upper(first.text)),
    text(weight: "bold", fill: if check.passed { good } else { bad }, if check.passed [Passed] else [Failed]),
    check.detail,
  )).flatten(),
))

#let blocks = (
  Paragraph: item => block(sticky: true, item.text),
  Bullets: item => list(..item.items),
  Table: data-table,
  Picture: plot,
  Equations: equations,
  Checks: checks,
)

#let callout(colour, body) = block(
  width: 100%,
  inset: (x: 12pt, y: 11pt),
  fill: colour.lighten(92%),
  stroke: (left: 3pt + colour),
  body,
)

#let first-page(summary) = {
  set text(size: 10pt)
  block(below: 1.1em, text(size: if doc.title.len() > 120 { 13pt } else { 18pt }, weight: "bold", doc.title))
  block(below: 1.3em, text(size: 11pt, fill: muted, summary.question))
  if summary.alert != "" { callout(bad, text(size: 10pt, weight: "bold", fill: bad, summary.alert)) }
  callout(if summary.alert == "" { accent } else { muted }, text(size: 13pt, weight: "bold", summary.answer))
  block(above: 1.3em, list(..summary.findings))
  let figures = summary.table
  if figures.rows != () {
    block(above: 1.4em, ruled(
      (1fr,) + (auto,) * (figures.headings.len() - 1),
      (figures.title, ..figures.headings.slice(1)),
      align: (x, _) => if x == 0 { left } else { right },
      inset: (x, _) => (y: 5pt, right: 5pt, left: if x == 0 { 5pt } else { 22pt }),
      figures.rows.map(((label, value, ..rest)) => (label, strong(value), ..rest)).flatten(),
    ))
  }
  if summary.picture != none { plot(summary.picture) }
  heading(level: 2)[How sure we are]
  summary.confidence.join(parbreak())
}

// The first page stands alone, so one that runs a little over is set smaller rather than split.
#layout(area => {
  let body = first-page(doc.summary)
  let fits(zoom) = measure(body, width: area.width / zoom).height * zoom <= area.height
  let zoom = (1, 0.95, 0.9, 0.85, 0.8, 0.75).find(fits)
  if zoom in (1, none) { body } else {
    place(scale(zoom * 100%, origin: top + left, block(width: area.width / zoom, height: area.height / zoom, body)))
  }
})
#pagebreak(weak: false)

#for section in doc.sections {
  heading(level: 1, section.heading)
  for item in section.blocks { blocks.at(item.kind)(item) }
}
