package tomlfile

import (
	"errors"
	"slices"

	"github.com/pelletier/go-toml/v2/unstable"
)

// errSyntax means that the library could not parse some text. It never reaches the user, who is
// given a syntaxError.
var errSyntax = errors.New("this is not TOML")

// A document is the text of a file, which ends with a line feed.
type document struct {
	text       []byte
	lineStarts []int // the offset of each line, and then that of the end
}

func newDocument(text string) document {
	d := document{text: []byte(text + "\n"), lineStarts: []int{0}}
	for i, c := range d.text {
		if c == '\n' {
			d.lineStarts = append(d.lineStarts, i+1)
		}
	}
	return d
}

// lineAt returns the number, from 1, of the line that holds an offset.
func (d document) lineAt(offset int) int {
	startsUpToOffset, _ := slices.BinarySearch(d.lineStarts, offset+1)
	return startsUpToOffset
}

// parseText returns the outermost table of a file's text.
//
// The library's own decoder keeps no lines, and cannot go on after an error. So only its parser is
// used. That is run up to the first line that is not TOML, then on a mended copy of that line, and
// then afresh from the next.
func parseText(text string) (*Value, error) {
	doc := newDocument(text)
	b := newBuilder()
	for offset := 0; offset < len(doc.text); {
		next, err := parseThroughFault(b, doc, offset)
		if err != nil {
			return nil, err
		}
		offset = next
	}
	return b.root, nil
}

// parseThroughFault gives b the document from an offset to its end, or through the first line that
// needs mending. It returns the offset at which it stopped.
func parseThroughFault(b *builder, doc document, start int) (end int, err error) {
	lineOf := func(offset int) int { return doc.lineAt(start + offset) }

	// The library yields "x = 2" before it objects to the ",5" that follows, so look first.
	fault := findSyntaxFault(doc.text[start:])
	if fault == nil {
		return len(doc.text), b.parse(doc.text[start:], lineOf)
	}
	line := doc.lineAt(min(start+fault.offset, len(doc.text)-1))
	lineStart := doc.lineStarts[line-1]
	lineEnd := doc.lineStarts[line]
	lineText := string(doc.text[lineStart:lineEnd])

	err = b.parse(doc.text[start:lineStart], lineOf)
	if errors.Is(err, errSyntax) {
		// The fault is inside a value that began on an earlier line, where it cannot be mended.
		return 0, syntaxError(line, lineText, fault.message)
	}
	if err != nil {
		return 0, err
	}

	mended, ok := mend(lineText)
	if !ok {
		return 0, syntaxError(line, lineText, fault.message)
	}
	return lineEnd, b.parse([]byte(mended), func(int) int { return line })
}

// A syntaxFault is the library's objection to some text.
type syntaxFault struct {
	offset  int
	message string
}

// findSyntaxFault returns the first place where text is not TOML, or nil.
func findSyntaxFault(text []byte) *syntaxFault {
	var parser unstable.Parser
	parser.Reset(text)
	for parser.NextExpression() {
		continue // Only the error is wanted.
	}
	if parser.Error() == nil {
		return nil
	}

	fault := &syntaxFault{offset: len(text), message: parser.Error().Error()}
	parserErr, ok := errors.AsType[*unstable.ParserError](parser.Error())
	if ok && len(parserErr.Highlight) > 0 {
		// The highlight is a slice of text, so what it lacks in capacity is its offset.
		fault.offset = max(0, cap(text)-cap(parserErr.Highlight))
	}
	return fault
}
