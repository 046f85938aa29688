version: "2"
linters:
  default: standard
  enable:
    - errorlint
    - gocritic
    - misspell
    - revive
    - unconvert
    - unparam
  settings:
    misspell:
      locale: UK
      mode: restricted
  exclusions:
    presets:
      - std-error-handling
    rules:
      - linters: [staticcheck]
        text: "exported only for this module's own packages"
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
