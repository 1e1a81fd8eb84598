# Rows are listed in reading order, and shown from right to left. HalfSpace types the zero-width non-joiner.
version: 1
language: fa
right_to_left: true
rows: |
  Word1 آ ا ب پ ت ث ج چ DeleteWord
  Word2 ح خ د ذ ر ز ژ س Speak
  Word3 ش ص ض ط ظ ع غ ف Phrase1
  Word4 ق ک گ ل م ن و ه Phrase2
  Word5 ی ئ ء ؤ HalfSpace Space Backspace Enter Phrase3
  Word6 ۱ ۲ ۳ ۴ ۵ . ، ؟ Phrase4
  Word7 ۶ ۷ ۸ ۹ ۰ ! : - Sleep
widths: [2.1, 1, 1, 1, 1, 1, 1, 1, 1, 2.1]
labels:
  Space: فاصله
  HalfSpace: نیم‌فاصله
  Backspace: ⌦
  DeleteWord: حذف واژه
  Speak: بگو
  Sleep: خواب / بیدار
  Enter: ⏎
phrases: ["بله.", "نه.", "ممنونم.", "کمک می‌خواهم."]
