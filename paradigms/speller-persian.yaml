# The everyday speller in Persian.
extends: speller
layout: persian
calibration_words: [باران, خوشگل, پرچمی, صندوق, حافظه]

demo:
  calibration_words: [باد, شیر]
  text: سلام دوست
