package tomlfile

import (
	"regexp"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/textfile"
)

var (
	// bareValue captures a key with its equals sign, and a value with no quotes, such as exact, True,
	// 2,5 or 500 km. A comment may follow.
	bareValue = regexp.MustCompile(`^([^=#]+=)\s*([^\s"'\[{#=][^"#=]*?)\s*(\s#.*)?$`)
	// quotedBackslash is text in double quotes that has a backslash.
	quotedBackslash = regexp.MustCompile(`"([^"]*\\[^"]*)"`)
	// decimalComma is a comma between digits.
	decimalComma = regexp.MustCompile(`\d,\d`)
)

// mend returns the TOML that a line which is not TOML was most likely meant as, if there is any.
func mend(line string) (mended string, ok bool) {
	for _, candidate := range candidateMends(line) {
		if findSyntaxFault([]byte(candidate)) == nil {
			return candidate, true
		}
	}
	return "", false
}

// candidateMends returns what a line may have been meant as, likeliest first.
func candidateMends(line string) []string {
	line = strings.TrimSpace(line)
	if strings.HasPrefix(line, ";") || strings.HasPrefix(line, "//") {
		return []string{""} // It is a comment in the way of another format.
	}

	// Single quotes are left at first, since one may be an apostrophe within double quotes.
	straightDouble := strings.NewReplacer("“", `"`, "”", `"`, "„", `"`, "«", `"`, "»", `"`).Replace(line)
	allStraight := strings.NewReplacer("‘", "'", "’", "'", "‚", "'").Replace(straightDouble)
	candidates := []string{
		straightDouble,
		allStraight,
		textfile.PlainMinus(allStraight),
		quotedBackslash.ReplaceAllStringFunc(straightDouble, escapeBackslashes),
	}

	if match := bareValue.FindStringSubmatch(allStraight); match != nil {
		keyAndEquals, value := match[1], match[2]
		candidates = append(candidates, keyAndEquals+`"`+escapeBackslashes(value)+`"`)
	}
	return candidates
}

func escapeBackslashes(text string) string {
	return strings.ReplaceAll(text, `\`, `\\`)
}

// syntaxError refuses a line that cannot be mended. It quotes the line and the library's message,
// and says what to do.
func syntaxError(lineNumber int, line, message string) error {
	if strings.Contains(message, "nested more than") {
		return textfile.LineErrorf(lineNumber, "tables and lists may nest at most %d deep", MaxDepth)
	}
	line = strings.TrimSpace(line)
	advice := syntaxAdvice(lineNumber, line)
	return textfile.LineErrorf(lineNumber, "cannot read `%.80s` (%s): %s", line, message, advice)
}

// syntaxAdvice says how to put right the likeliest reason why a line is not TOML.
func syntaxAdvice(lineNumber int, line string) string {
	opensOtherFormat := strings.HasPrefix(line, "{") || strings.HasPrefix(line, "<") || line == "---"
	content, _, _ := strings.Cut(line, "#")
	switch {
	case lineNumber == 1 && opensOtherFormat:
		return "this must be TOML, not JSON, YAML or XML"
	case strings.ContainsAny(content, "“”„‘’"):
		return "use straight quotes"
	case textfile.PlainMinus(content) != content:
		return "use a hyphen for a minus sign"
	case strings.Count(content, `"`)%2 == 1:
		return "close the quotes"
	case strings.Contains(content, `\`):
		return "write a path with / or in single quotes"
	case decimalComma.MatchString(content):
		return "use a point in decimals"
	case !strings.ContainsAny(content, "=[]"):
		return "write key = value, or # before a comment"
	case strings.HasSuffix(strings.TrimSpace(content), "="):
		return "give the key a value, or remove it"
	default:
		return "write key = value, with text in quotes"
	}
}
