// The report's layout. Its content arrives as JSON from core/report/pdf/typesetting.py, and is only ever
// shown as strings, which Typst does not read as markup.
#let report = json(bytes(sys.inputs.report))

#let ink = rgb("#1d232b")
#let faint = rgb("#59626e")
#let hairline = rgb("#d5d9de")
#let accent = rgb("#0b5c94")
#let tones = (firm: accent, doubtful: rgb("#b26a00"), failed: rgb("#b3261e"))

#let margin = report.page.margin * 1pt
#let text-width = report.page.width * 1pt - 2 * margin
#let top-margin = margin + 4pt
#let text-height = report.page.height * 1pt - 2 * top-margin

// Contextual alternates, ligatures and spacing between scripts would redraw what was typed, such as "->".
#set text(
  font: ("Inter", "Noto Sans SC"), size: 8.8pt, fill: ink, lang: "en", ligatures: false, features: (calt: 0),
  cjk-latin-spacing: none,
)
#set par(leading: 0.58em, spacing: 0.9em)
#set strong(delta: 200)
#set list(indent: 2pt, spacing: 0.7em)
#set document(title: report.title + ": " + report.subject, author: report.author)
#show raw: set text(font: ("DejaVu Sans Mono", "Noto Sans SC"), size: 7.4pt)

// A long word, such as a path, may break anywhere rather than run off the page.
#let breakable(word) = word.text.clusters().chunks(8).map(part => box(part.join())).join()
#show regex("\S{66,}"): breakable

// No line breaks inside a date, between a value and its uncertainty, or before a percent sign.
#show regex("[-+<>]?[\d.]{1,16} (± [\d.]{1,16}|%|[A-Z][a-z]{2} \d{4})"): box
#show regex("\b[cmµk]?m/s"): box

#show heading.where(level: 1): it => block(
  above: 20pt, below: 9pt, sticky: true, width: 100%, inset: (bottom: 4pt), stroke: (bottom: 0.6pt + accent),
  text(size: 12pt, weight: 600, fill: accent, it.body),
)
#show heading.where(level: 2): it => block(
  above: 12pt, below: 6pt, sticky: true, text(size: 9.6pt, weight: 600, it.body),
)

#let small(body) = text(size: 7.4pt, fill: faint, body)

#let clipped(words, most) = {
  let letters = words.replace("\n", " ").clusters()
  if letters.len() > most { letters.slice(0, most - 1).join() + "…" } else { letters.join() }
}

#let marking = if report.marking != "" {
  align(center, text(size: 8pt, weight: 600, report.marking.replace("\n", " ")))
}

#set page(
  width: report.page.width * 1pt,
  height: report.page.height * 1pt,
  margin: (x: margin, y: top-margin),
  header-ascent: 12pt,
  footer-descent: 12pt,
  header: context stack(
    spacing: 6pt,
    marking,
    if here().page() > 1 { small[#clipped(report.subject, 50) #h(1fr) #clipped(report.title, 60)] },
  ),
  footer: context stack(
    spacing: 6pt,
    small[#report.product, #report.made #h(1fr) Page #here().page() of #counter(page).final().first()],
    marking,
  ),
)

#let callout(tone, body) = block(
  width: 100%, inset: (x: 10pt, y: 8pt), spacing: 7pt, fill: tone.lighten(93%), stroke: (left: 2.5pt + tone), body,
)

#let facts(rows) = block(spacing: 8pt, grid(
  columns: (88pt, 1fr), column-gutter: 8pt, row-gutter: 6.5pt,
  ..rows.map(((name, statement)) => (text(fill: faint, name), statement)).flatten(),
))

#let figures(data, column) = if data.numeric.at(column) { "tabular" } else { "proportional" }

// Words that follow a column of numbers stand clear of it.
#let lead-in(data, x) = if x > 1 and data.numeric.at(x - 1) and not data.numeric.at(x) { 7pt } else { 0pt }

// Spare width is shared out. With none to spare the type is smaller, and then the widest columns wrap.
#let column-widths(data, inset, size) = {
  let natural = range(data.header.len()).map(column => {
    let longest = data.rows.map(row => row.at(column)).sorted(key: cell => -cell.len())
    let cells = longest.slice(0, calc.min(longest.len(), 12))
      .map(cell => text(size: size, number-width: figures(data, column), cell))
    let header = text(size: size, weight: 600, data.header.at(column))
    2 * inset + lead-in(data, column) + 0.5pt + calc.max(..(header, ..cells).map(cell => measure(cell).width))
  })
  let spare = text-width - natural.sum()
  if spare >= 0pt { return (true, natural.map(width => width + spare / natural.len())) }
  let cap = text-width / natural.len()
  for _ in natural {
    let narrow = natural.filter(width => width <= cap)
    cap = (text-width - narrow.sum(default: 0pt)) / calc.max(natural.len() - narrow.len(), 1)
  }
  (false, natural.map(width => calc.min(width, cap)))
}

#let bar(share) = if share != none {
  place(left, dy: -2pt, rect(width: share * 100%, height: 1em + 2pt, fill: accent.lighten(75%)))
}

#let data-table(data) = {
  if data.title != "" { heading(level: 2, bookmarked: false, data.title) }
  context {
    let (inset, size) = (4pt, 7.8pt)
    let (fits, widths) = column-widths(data, inset, size)
    if not fits {
      (inset, size) = (3pt, 6.9pt)
      (fits, widths) = column-widths(data, inset, size)
    }
    set text(size: size)
    show regex("\S{20,}"): word => if fits { word } else { breakable(word) }
    block(above: 6pt, below: 5pt, breakable: data.rows.len() > 10, sticky: data.caption != "", table(
      columns: widths,
      inset: (x, _) => (left: inset + lead-in(data, x), right: inset, y: 3.6pt),
      align: (x, y) => (if data.numeric.at(x) and x > 0 { right } else { left }) + (if y == 0 { bottom } else { top }),
      stroke: (_, y) => (bottom: if y == 0 { 0.6pt + faint } else { 0.4pt + hairline }),
      table.header(..data.header.map(name => text(weight: 600, name))),
      ..data.rows.zip(data.bars).map(((row, share)) => row.enumerate().map(((x, cell)) => table.cell(
        breakable: cell.len() > 400,
        bar(if data.header.at(x) == "Probability" { share }) + text(number-width: figures(data, x), cell),
      ))).flatten(),
    ))
  }
  block(above: 5pt, below: 9pt, if data.caption != "" { small(data.caption) })
}

#let drawn(data) = block(breakable: false, above: 11pt, below: 11pt, {
  let alt = data.title
  block(height: data.height * 1pt, below: 4pt, stack(
    dir: ltr, ..data.images.map(svg => image(bytes(svg), format: "svg", height: data.height * 1pt, alt: alt)),
  ))
  small[#text(weight: 600, fill: ink, data.title + ".") #data.caption]
})

#let shown(data) = (
  heading: () => heading(level: 2, bookmarked: false, data.text),
  paragraph: () => par(data.text),
  bullets: () => list(..data.items),
  facts: () => facts(data.rows),
  verdict: () => callout(tones.at(data.tone), {
    set par(spacing: 0.75em)
    par(text(size: 10.6pt, weight: 600, data.text))
    for detail in data.details { par(text(size: 9.4pt, detail)) }
  }),
  summary: () => callout(tones.at(data.tone), grid(
    columns: (78pt, 1fr), column-gutter: 8pt, row-gutter: 8pt,
    ..data.rows.enumerate().map(((place, (question, sentence))) => (
      text(size: 9.6pt, fill: faint, question), text(size: 9.6pt, weight: if place == 0 { 600 } else { 400 }, sentence),
    )).flatten(),
  )),
  warnings: () => callout(tones.doubtful, {
    set par(spacing: 0.7em)
    for warning in data.items { par[#text(weight: 600, fill: tones.doubtful.darken(20%))[Warning.] #warning] }
  }),
  code: () => block(width: 100%, inset: 7pt, fill: rgb("#f3f5f7"), raw(data.text)),
  table: () => data-table(data),
  figure: () => drawn(data),
).at(data.kind)()

#let masthead = {
  place(hide(heading(level: 1)[Summary]))
  let byline = (report.author, report.organization).filter(line => line != "")
  block(above: 0pt, below: 11pt, grid(
    columns: (1fr, if byline == () { 0pt } else { 32% }), column-gutter: 10pt, row-gutter: 8pt,
    text(size: 10pt, weight: 600, fill: accent, report.title),
    grid.cell(rowspan: 2, align: right, byline.join("\n")),
    text(size: if report.subject.len() > 40 { 13pt } else { 20pt }, weight: 600, report.subject),
    grid.cell(colspan: 2, text(fill: faint, report.subtitle)),
  ))
}

#let signature = block(breakable: false, above: 0pt, inset: (top: 22pt), grid(
  columns: (3fr, 3fr, 2fr), column-gutter: 16pt, inset: (top: 3pt), stroke: (top: 0.5pt + faint),
  small(if report.author == "" [Analyst] else [Analyst: #clipped(report.author, 34)]), small[Signature], small[Date],
))

#let page-one = {
  masthead
  report.summary.map(shown).join()
  if report.lead != none { drawn(report.lead) }
}

// Asked for before the leading figure is drawn, so that it can fill what room is left.
#context [#metadata((text-height - measure(page-one + signature, width: text-width).height).pt() - 6) <room>]
#page-one
#v(1fr)
#signature

#if report.sections != () { pagebreak() }
#for section in report.sections {
  heading(level: 1, section.title)
  section.blocks.map(shown).join()
}
