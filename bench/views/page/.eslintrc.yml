# The scripts are joined into one, so each declares what it takes from the others and gives them.
root: true
extends: eslint:recommended
env: {browser: true, es6: true}
parserOptions: {ecmaVersion: 2019}
rules:
  eqeqeq: error
  max-len: [error, 100]
  no-shadow: error
  no-var: error
  prefer-const: error
  semi: error
  # Labels are users' text: they go into the page as text nodes, never as markup.
  no-restricted-properties:
    - error
    - {property: innerHTML}
    - {property: outerHTML}
    - {property: insertAdjacentHTML}
