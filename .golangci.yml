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
      # A twin names every parameter, even those that only the assembly needs, for the generator.
      - linters: [revive]
        path: internal/kernel/
        text: "parameter 'tile' seems to be unused"
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
