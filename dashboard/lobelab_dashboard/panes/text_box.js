// Each entry is numbered, and the server says which it has seen. Text that it sent before seeing
// the latest entry is out of date, and so is any that arrives while the user types.

export function render({model}) {
  const [caption, input] = [make("span"), make("input", {type: "text", spellcheck: false})]
  const label = make("label", {}, caption, input)
  let entries = model.seen
  let typing = false

  function enter() {
    if (!typing) return
    typing = false
    model.send_msg([++entries, input.value.slice(0, 100_000)])
  }

  function show() {
    caption.textContent = model.label
    input.placeholder = model.placeholder
    input.ariaInvalid = model.invalid
    label.title = model.help
    if (!typing && model.seen >= entries && input.value !== model.text) input.value = model.text
  }

  input.oninput = () => { typing = true }
  input.onblur = enter
  input.onkeydown = ({key}) => {
    if (key === "Enter") enter()
    if (key === "Escape") {
      typing = false
      show()
    }
  }
  model.on(["label", "placeholder", "help", "invalid", "text", "seen"], show)
  show()
  return label
}
