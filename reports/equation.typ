// Each equation alone on a page of its own size, for the formats that place them as pictures.
#set page(width: auto, height: auto, margin: 1.5pt, fill: none)
#set text(size: 11pt, fill: rgb("#1F2933"), top-edge: "bounds", bottom-edge: "bounds")

#for maths in json(bytes(sys.inputs.data)) {
  page(box(eval("display(" + maths.replace("&", "") + ")", mode: "math")))
}
