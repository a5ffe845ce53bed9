// What every layout starts from. The content's strings are only ever shown, never evaluated.
#let content = json("content.json")
#let language = json("language.json")
#let (accent, muted, rule) = (rgb("#0b6477"), rgb("#55636f"), rgb("#c9d1d8"))

// A serial number or a name without spaces may break anywhere rather than leave its cell.
// `room` is in capital letters; ordinary words are narrower.
#let plain(string, room: 30) = string.split(" ").map(word => {
  if word.len() <= room { return word }
  let letters = word.clusters()
  let is-ordinary = word.match(regex("[0-9]|[A-Z]{3}")) == none
  if letters.len() <= room * (if is-ordinary { 1.3 } else { 1 }) { word } else { letters.join("\u{200b}") }
}).join(" ")
