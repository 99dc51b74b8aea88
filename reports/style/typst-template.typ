// The PDF page. It must also compile with Typst 0.11, which Quarto 1.6 carries.
#let accent = rgb("#005a8e")
#let soft = rgb("#55606b")
#let modern = sys.version >= version(0, 12)

#let boxed(fill, edge, body) = block(
  width: 100%, fill: fill, stroke: (left: 2.5pt + edge), inset: 8pt,
  { set par(justify: false); text(size: 9.5pt, body) },
)

// One function for each class that layout.lua passes on.
#let stock-authors(body) = align(center, body)
#let stock-details(body) = block({
  set block(spacing: 0.6em)
  set par(..if modern { (spacing: 0.6em) })
  align(center, text(size: 9.5pt, fill: soft, body))
}, width: 100%)
#let stock-simulated = boxed.with(rgb("#e8f1f7"), rgb("#0072b2"))
#let stock-warnings = boxed.with(rgb("#fdf1e7"), rgb("#d55e00"))
#let stock-passed(body) = text(size: 9.5pt, fill: soft, body)
#let stock-contents() = block(above: 1.6em, breakable: false, {
  block(below: 0.75em, text(size: 13.5pt, fill: accent, weight: "bold", "Contents"))
  set text(size: 9.5pt)
  outline(title: none, depth: 2, indent: 1.2em)
})
// A short one stays whole, so that no last page holds only a checksum or two.
#let stock-colophon(body) = context {
  set par(justify: false, leading: 0.45em)
  show raw: set text(size: 6.4pt)
  let small = text(size: 8.5pt, body)
  block(breakable: measure(block(width: 165mm, small)).height > 120mm, small)
}
#let stock-references(body) = { set par(hanging-indent: 1.5em); text(size: 9.5pt, body) }

#let stock-document(title: none, subtitle: none, running-head: none, body) = {
  set document(title: title)
  set page(
    paper: "a4",
    margin: (x: 22.5mm, top: 25mm, bottom: 24mm),
    header: context if here().page() > 1 { text(size: 8.5pt, fill: soft, running-head) },
    footer: context align(center, text(size: 9pt, counter(page).display())),
  )
  set text(size: 10.5pt, lang: "en", region: "GB", hyphenate: false, ligatures: false)
  set par(justify: true, leading: 0.6em)
  show link: set text(fill: accent)

  show heading: set par(justify: false)
  show heading: set block(above: 1.4em, below: 0.75em)
  show heading.where(level: 1): set text(size: 13.5pt, fill: accent)
  show heading.where(level: 2): set text(size: 11.5pt)
  show heading.where(level: 3): set text(size: 10.5pt, style: "italic")

  // A long table runs over pages and repeats its heading. A short one stays whole.
  let tables = figure.where(kind: table).or(figure.where(kind: "quarto-float-tbl"))
  show figure: set block(above: 1.6em, below: 1.6em)
  show tables: set block(breakable: true)
  show tables: it => context block(
    width: 100%,
    breakable: measure(block(width: 165mm, it)).height > 80mm,
    it,
  )
  show figure.caption: it => block(
    width: 100%, above: 0.6em, below: 0.6em, breakable: false,
    ..if modern { (sticky: it.position == top) },
    align(left, text(size: 9.2pt, it)),
  )
  show figure.where(kind: table): set figure.caption(position: top)
  set table(
    inset: (x: 4.5pt, y: 2.6pt),
    stroke: (_, y) => (top: if y == 0 { 0.8pt } else { 0pt }, bottom: 0.8pt),
    fill: (_, y) => if y > 0 and calc.even(y) { rgb("#f4f6f8") },
  )
  set table.hline(stroke: 0.4pt)
  show table: set text(size: 8.5pt)
  show table: set par(justify: false, leading: 0.45em)
  show table.cell: it => if it.x > 0 and it.align == left { pad(left: 5pt, it) } else { it }
  show table.cell.where(y: 0): set text(weight: "bold")

  align(center, {
    set par(justify: false)
    block(text(size: 18pt, weight: "bold", title))
    block(above: 1em, text(size: 12.5pt, fill: soft, subtitle))
  })
  body
}
