// Equations for a narrow panel: each on its own line, below what it means.
// One opaque colour: Qt draws a translucent one black.
#let colour = rgb(sys.inputs.colour)
#set page(width: 380pt, height: auto, margin: (x: 2pt, y: 6pt), fill: none)
#set text(size: 15pt, fill: colour)

#let fitted(body) = layout(area => {
  let width = measure(body).width
  if width > area.width { scale(area.width / width * 100%, reflow: true, box(width: width, body)) } else { body }
})

#for (maths, meaning) in json(bytes(sys.inputs.equations)) {
  block(above: 15pt, below: 8pt, text(size: 13pt, meaning))
  block(above: 0pt, inset: (left: 12pt), fitted({
    set text(top-edge: "bounds", bottom-edge: "bounds")
    box(eval("display(" + maths.replace("&", "") + ")", mode: "math"))
  }))
}
