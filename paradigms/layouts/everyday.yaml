# For conversation. Word1, Word2, ... offer completions; Phrase1, Phrase2, ... say the phrases.
version: 1
language: en
rows: |
  Word1  A  B  C  D  E      F      G          DeleteWord
  Word2  H  I  J  K  L      M      N          Speak
  Word3  O  P  Q  R  S      T      U          Phrase1
  Word4  V  W  X  Y  Z      Space  Backspace  Phrase2
  Word5  .  ,  ?  !  '      -      :          Phrase3
  Word6  1  2  3  4  5      @      Shift      Phrase4
  Word7  6  7  8  9  0      /      Enter      Sleep
widths: [2.1, 1, 1, 1, 1, 1, 1, 1, 2.1]
labels: {Space: space, Backspace: ⌫, DeleteWord: delete word, Speak: speak, Sleep: sleep / wake, Shift: shift, Enter: ⏎}
phrases: ["YES.", "NO.", "THANK YOU.", "I NEED HELP."]
