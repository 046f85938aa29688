version: "2"
linters:
  default: standard
  enable:
    - errorlint
    - gocognit
    - gocritic
    - lll
    - misspell
    - revive
    - unconvert
    - unparam
  settings:
    gocognit:
      min-complexity: 25
    gocritic:
      enabled-checks: [initClause]
    lll:
      line-length: 120
    misspell:
      locale: UK
      mode: restricted
  exclusions:
    presets:
      - std-error-handling
    rules:
      # A struct tag cannot be broken, and a test's table reads best with a case on a line.
      - linters: [lll]
        source: '`\w+:".*"`'
      - linters: [lll]
        path: _test\.go
      - linters: [staticcheck]
        text: "exported only for this module's own packages"
      # A twin names every parameter, even those that only the assembly needs, for the generator.
      - linters: [revive]
        path: internal/kernel/
        text: "parameter 'tile' seems to be unused"
issues:
  uniq-by-line: false
  max-issues-per-linter: 0
  max-same-issues: 0
run:
  allow-parallel-runners: true
