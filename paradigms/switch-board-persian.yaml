# The switch board in Persian.
extends: switch-board
language: fa

demo:
  text: ممنونم.
