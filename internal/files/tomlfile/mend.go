package tomlfile

import (
	"regexp"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/textfile"
)

var (
	// bareValue is a key and a value with no quotes, such as exact, True, 2,5 or 500 km.
	bareValue = regexp.MustCompile(`^([^=#]+=)\s*([^\s"'\[{#=][^"#=]*?)\s*(\s#.*)?$`)
	// backslashed is text in double quotes that has a backslash.
	backslashed  = regexp.MustCompile(`"([^"]*\\[^"]*)"`)
	decimalComma = regexp.MustCompile(`\d,\d`)
)

// readings returns what a line that is not TOML may have been meant as, likeliest first.
func readings(row string) []string {
	row = strings.TrimSpace(row)
	if strings.HasPrefix(row, ";") || strings.HasPrefix(row, "//") {
		return []string{""} // the comments of other formats
	}
	straight := strings.NewReplacer("“", `"`, "”", `"`, "„", `"`, "«", `"`, "»", `"`).Replace(row)
	straighter := strings.NewReplacer("‘", "'", "’", "'", "‚", "'").Replace(straight)
	list := []string{straight, straighter, textfile.PlainMinus(straighter)}
	list = append(list, backslashed.ReplaceAllStringFunc(straight, func(quoted string) string {
		return strings.ReplaceAll(quoted, `\`, `\\`)
	}))
	if m := bareValue.FindStringSubmatch(straighter); m != nil {
		list = append(list, m[1]+`"`+strings.ReplaceAll(m[2], `\`, `\\`)+`"`)
	}
	return list
}

// syntaxError quotes the line, and names the likeliest cause.
func syntaxError(number int, row, message string) error {
	row = strings.TrimSpace(row)
	advice := "write key = value, with text in quotes"
	switch content, _, _ := strings.Cut(row, "#"); {
	case strings.Contains(message, "nested more than"):
		return textfile.LineErrorf(number, "tables and lists may nest at most %d deep", MaxDepth)
	case number == 1 && (strings.HasPrefix(row, "{") || strings.HasPrefix(row, "<") || row == "---"):
		advice = "this must be TOML, not JSON, YAML or XML"
	case strings.ContainsAny(content, "“”„‘’"):
		advice = "use straight quotes"
	case textfile.PlainMinus(content) != content:
		advice = "use a hyphen for a minus sign"
	case strings.Count(content, `"`)%2 == 1:
		advice = "close the quotes"
	case strings.Contains(content, `\`):
		advice = "write a path with / or in single quotes"
	case decimalComma.MatchString(content):
		advice = "use a point in decimals"
	case !strings.ContainsAny(content, "=[]"):
		advice = "write key = value, or # before a comment"
	case strings.HasSuffix(strings.TrimSpace(content), "="):
		advice = "give the key a value, or remove it"
	}
	return textfile.LineErrorf(number, "cannot read `%.80s` (%s): %s", row, message, advice)
}
