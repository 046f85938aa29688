package sip

import (
	"maps"
	"regexp"
	"strings"

	"github.com/emiago/sipgo/sip"
)

// maxMessageBytes is several times the length of any telephone's request.
const maxMessageBytes = 8 << 10

// headerToken matches the parts of a header's value whose spelling may vary, and those that must be passed
// over whole: a quoted string, a URI in brackets, a parameter's name, another separator, and white space.
var headerToken = regexp.MustCompile(`"(?:\\.|[^"\\])*"|<[^>]*>|\s*;\s*[\w.+-]*|\s*[=:/,]\s*|\s+`)

// newParser returns sipgo's parser, taught the spellings of headers that RFC 3261 §7.3.1 and §25.1 allow
// and that it would misread: white space round separators, and parameters' names in capitals.
func newParser() *sip.Parser {
	parsers := maps.Clone(sip.DefaultHeadersParser())
	for _, name := range []string{"via", "v", "from", "f", "to", "t", "contact", "m", "cseq"} {
		parse := parsers[name]
		parsers[name] = func(name []byte, value string) (sip.Header, error) {
			return parse(name, normaliseFirstValue(value))
		}
	}
	// Left as text, a route is copied into a response with all its parameters (RFC 3261 §12.1.1).
	delete(parsers, "record-route")

	parser := sip.NewParser(sip.WithHeadersParsers(parsers))
	parser.MaxMessageLength = maxMessageBytes
	return parser
}

// normaliseFirstValue respells the first of a header's values. sipgo finds the next by the index of the comma
// between them, so spaces are put in front to keep that where it was.
func normaliseFirstValue(values string) string {
	for _, span := range headerToken.FindAllStringIndex(values, -1) {
		token := values[span[0]:span[1]]
		if strings.TrimSpace(token) == "," {
			comma := span[0] + strings.Index(token, ",")
			first := normaliseValue(values[:comma])
			return strings.Repeat(" ", comma-len(first)) + first + values[comma:]
		}
	}
	return normaliseValue(values)
}

// normaliseValue returns a header's value with no optional white space, and with its parameters' names in
// lower case.
func normaliseValue(value string) string {
	return headerToken.ReplaceAllStringFunc(strings.TrimSpace(value), func(token string) string {
		switch {
		case token[0] == '"' || token[0] == '<':
			return token
		case strings.TrimSpace(token) == "":
			return " "
		default:
			return strings.ToLower(strings.Join(strings.Fields(token), ""))
		}
	})
}

// hasMandatoryHeaders reports whether a message has those of RFC 3261 §8.1.1, which the libraries use unchecked.
func hasMandatoryHeaders(m sip.Message) bool {
	return m.Via() != nil && m.From() != nil && m.To() != nil && m.CallID() != nil && m.CSeq() != nil
}
